#include "observe/detect/Misuse.h"

#include "model/options/Options.h"
#include "observe/report/DescribeMemory.h"
#include "observe/report/Report.h"

namespace impact::rt {
namespace {

/// `Other` is the task that is using the object, or has destroyed it; its Where
/// is 0 if there is none.
IMPACT_NOINLINE void reportMisuse(const Task &Self, const Operation &Done,
                                  const char *Verb, const char *Fault,
                                  EventOrigin Other) {
  Report Misuse(FindingKind::SyncMisuse);
  Misuse.Object = Done.Sync ? Done.Object : 0;
  Misuse.addParty({Self.Index, Done.Where});
  if (Other.Where)
    Misuse.addParty(Other);
  if (!Misuse.isNew())
    return;
  Misuse.Text << "  The " << labelOf(Self) << " " << Verb;
  if (Done.Sync)
    Misuse.Text << " " << ObjectLabel{Done.Object, Done.Where};
  Misuse.Text << Fault << ":\n";
  printStack(Misuse.Text, Done.Where);
  if (Other.Where) {
    Misuse.Text << (Done.FindsDestroyed ? "  It was destroyed by "
                                        : "  It is in use by ")
                << ThreadLabel{Other.Thread}
                << (Done.FindsDestroyed ? ":\n" : " since:\n");
    printStack(Misuse.Text, Other.Where);
  }
  Misuse.submit();
}

bool holds(const Task &Self, const SyncObject *Lock, bool Shared) {
  for (const HeldLock &Held : Self.Held)
    if (Held.Lock == Lock && Held.Shared == Shared)
      return true;
  return false;
}

/// A real lock would have made the task wait.
void checkAnnotatedLock(const Task &Self, const Operation &Done) {
  const LockState &Lock = Done.Sync->Lock;
  if (Lock.Depth > 0 &&
      (Done.What == Action::LockShared || !holds(Self, Done.Sync, false)))
    reportMisuse(Self, Done, "takes", " while it is locked", Lock.Holder);
}

IMPACT_NOINLINE void reportOpenRegion(const Task &Self) {
  Report Open(FindingKind::SyncMisuse);
  Open.Note = "ignored region left open";
  Open.addParty({Self.Index, Self.Annotated.RegionStart});
  if (!Open.isNew())
    return;
  Open.Text << "  The " << labelOf(Self)
            << " has ended, and was not checked since:\n";
  printStack(Open.Text, Self.Annotated.RegionStart);
  Open.submit();
}

} // namespace

Interest MisuseDetector::start() {
  // The fast paths handle only locks and unlocks that are certainly correct, so
  // this detector need not see them.
  return Options.Detect.Misuse ? Interest::FastPath : Interest::None;
}

void MisuseDetector::after(Task &Self, Operation &Done) {
  if (Done.IsWellDefined)
    return;
  const SyncObject *Object = Done.Sync;
  if (IMPACT_UNLIKELY(Done.FindsDestroyed)) {
    EventOrigin Latest = Object->Lock.Holder;
    return reportMisuse(
        Self, Done, Done.What == Action::Lock ? "locks" : "unlocks",
        ", a mutex that has been destroyed",
        context(Latest.Where).What == Action::Destroy ? Latest : EventOrigin{});
  }
  switch (Done.What) {
  case Action::Lock:
  case Action::LockShared:
    if (Done.IsAnnotated && !(Done.Flags & Event::Failed))
      checkAnnotatedLock(Self, Done);
    return;
  case Action::Finish:
  case Action::Exit:
    if (Self.Annotated.OpenRegions > 0)
      reportOpenRegion(Self);
    return;
  case Action::Unlock:
  case Action::UnlockShared:
    if (IMPACT_UNLIKELY(
            !holds(Self, Object, Done.What == Action::UnlockShared)))
      reportMisuse(Self, Done, Done.IsPartOfWait ? "waits with" : "unlocks",
                   ", a lock that it does not hold",
                   Object->Lock.Depth > 0 ? Object->Lock.Holder
                                          : EventOrigin{});
    return;
  case Action::Initialise:
  case Action::Destroy:
    if (((Object->Lock.Depth > 0 || Object->Lock.Readers > 0) &&
         (Options.ReportDestroyLocked || Done.What != Action::Destroy)) ||
        Object->Queue.Sleepers > 0)
      reportMisuse(
          Self, Done, Done.What == Action::Destroy ? "destroys" : "initialises",
          Object->Queue.Sleepers > 0 ? " while a thread waits on it"
                                     : " while it is locked",
          Object->Lock.Readers > 0 ? Object->Latest : Object->Lock.Holder);
    return;
  case Action::Join:
    if (!Done.Peer)
      reportMisuse(Self, Done, "joins a thread",
                   " that is already joined or being joined", Done.Cause);
    return;
  default:
    return;
  }
}

} // namespace impact::rt

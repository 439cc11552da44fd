#include "observe/detect/Misuse.h"

#include "model/options/Options.h"
#include "observe/report/Report.h"

namespace impact::rt {
namespace {

/// `Other` is the task that is using the object; its Where is 0 if there is
/// none.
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
  Misuse.Text << "  The " << ThreadLabel{Self.Index} << " " << Verb;
  if (Done.Sync)
    Misuse.Text << " " << ObjectLabel{Done.Object};
  Misuse.Text << Fault << ":\n";
  printStack(Misuse.Text, Done.Where);
  if (Other.Where) {
    Misuse.Text << "  It is in use by " << ThreadLabel{Other.Thread}
                << " since:\n";
    printStack(Misuse.Text, Other.Where);
  }
  Misuse.submit();
}

bool holds(const Task &Self, const SyncObject *Lock) {
  for (const HeldLock &Held : Self.Held)
    if (Held.Lock == Lock)
      return true;
  return false;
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
  switch (Done.What) {
  case Action::Unlock:
  case Action::UnlockShared:
    if (IMPACT_UNLIKELY(!holds(Self, Object)))
      reportMisuse(Self, Done, Done.IsPartOfWait ? "waits with" : "unlocks",
                   ", a lock that it does not hold",
                   Object->Lock.Depth > 0 ? Object->Lock.Holder
                                          : EventOrigin{});
    return;
  case Action::Initialise:
  case Action::Destroy:
    if (Object->Lock.Depth > 0 || Object->Lock.Readers > 0 ||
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

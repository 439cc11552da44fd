#include "observe/detect/Misuse.h"

#include "model/options/Options.h"
#include "observe/report/Report.h"

namespace impact::rt {
namespace {

/// `Other` is the thread that is using the object, if its Where is not 0.
IMPACT_NOINLINE void reportMisuse(const Thread &Self, const Operation &Done,
                                  const char *Deed, const char *Fault,
                                  Actor Other) {
  Report Misuse(FindingKind::SyncMisuse);
  Misuse.Object = Done.Sync ? Done.Object : 0;
  Misuse.addParty({Self.Index, Done.Where});
  if (Other.Where)
    Misuse.addParty(Other);
  if (!Misuse.isNew())
    return;
  Misuse.Text << "  The " << ThreadLabel{Self.Index} << " " << Deed;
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

bool holds(const Thread &Self, const SyncObject *Lock) {
  for (const HeldLock &Held : Self.Held)
    if (Held.Lock == Lock)
      return true;
  return false;
}

void checkUse(Thread &Self, Operation &Done) {
  if (Done.Checked)
    return;
  const SyncObject *Object = Done.Sync;
  switch (Done.What) {
  case Action::Unlock:
  case Action::UnlockShared:
    if (IMPACT_UNLIKELY(!holds(Self, Object)))
      reportMisuse(Self, Done, Done.IsPartOfWait ? "waits with" : "unlocks",
                   ", a lock that it does not hold",
                   Object->Depth > 0 ? Object->Holder : Actor{});
    return;
  case Action::Initialise:
  case Action::Destroy:
    if (Object->Depth > 0 || Object->Readers > 0 || Object->Sleepers > 0)
      reportMisuse(Self, Done,
                   Done.What == Action::Destroy ? "destroys" : "initialises",
                   Object->Sleepers > 0 ? " while a thread waits on it"
                                        : " while it is locked",
                   Object->Readers > 0 ? Object->Latest : Object->Holder);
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

} // namespace

const Observer MisuseDetector{
    .Start =
        [] {
          return Options.Detect.Misuse ? Observer::Interest::Points
                                       : Observer::Interest::None;
        },
    .After = checkUse,
};

} // namespace impact::rt

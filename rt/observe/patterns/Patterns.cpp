#include "observe/patterns/Patterns.h"

#include "observe/patterns/Library.h"

namespace impact::rt {

void PatternDetector::logSynchronisation(const Task &Self,
                                         const Operation &Done, Trigger On) {
  if (Done.Flags & Event::Failed)
    return;
  SynchronisationLog &Log = Logs[Self.Index];
  storeRelaxed(Log.Latest[size_t(On) - size_t(Trigger::Lock)], Log.Count + 1);
  storeRelaxed(Log.Count, Log.Count + 1);
}

void PatternDetector::after(Task &Self, Operation &Done) {
  switch (Done.What) {
  case Action::Read:
  case Action::Write:
  case Action::AtomicLoad:
  case Action::AtomicStore:
  case Action::AtomicUpdate:
    if (!Self.IgnoredAccesses)
      Machines.visit(Done.Object, Done.Argument,
                     [&](Machine *&List, uintptr_t Granule, uint8_t Bytes) {
                       for (uint32_t Index = 0; Index < Patterns.size();
                            ++Index)
                         stepMachines(Self, Done, Patterns[Index], Index, Logs,
                                      List, Granule, Bytes);
                     });
    return;
  case Action::Allocate:
  case Action::Free:
    return Machines.forget(Done.Object, Done.Argument);
  case Action::Lock:
  case Action::LockShared:
    return logSynchronisation(Self, Done, Trigger::Lock);
  case Action::Unlock:
  case Action::UnlockShared:
    return logSynchronisation(Self, Done, Trigger::Unlock);
  case Action::Wait:
    return logSynchronisation(Self, Done, Trigger::Wait);
  case Action::Take:
    return logSynchronisation(Self, Done, Trigger::Semaphore);
  case Action::Arrive:
    return logSynchronisation(Self, Done, Trigger::Barrier);
  case Action::Create:
    return logSynchronisation(Self, Done, Trigger::Create);
  case Action::Join:
    return logSynchronisation(Self, Done, Trigger::Join);
  default:
    return;
  }
}

Interest PatternDetector::start() {
  loadPatterns(Patterns);
  if (Patterns.empty())
    return Interest::None;
  Machines.start();
  Logs = static_cast<SynchronisationLog *>(
      reserve(Tasks.Records.capacity() * sizeof(SynchronisationLog)));
  return Interest::Everything;
}

} // namespace impact::rt

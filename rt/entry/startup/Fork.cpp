#include "entry/startup/Fork.h"

#include "engine/Events.h"
#include "engine/noise/Disturbers.h"
#include "engine/serial/InputLog.h"
#include "entry/interceptors/OpenFiles.h"
#include "entry/startup/Channel.h"
#include "model/Annotated.h"
#include "model/Modules.h"
#include "model/order/Slots.h"
#include "observe/Observers.h"
#include "observe/detect/OpaqueLibraries.h"
#include "observe/report/Report.h"
#include "observe/report/Suppressions.h"

#include <pthread.h>

namespace impact::rt {
namespace {

/// Visits them in locking order, outermost first.
void forEachRuntimeLock(void (*Visit)(SpinLock &)) {
  Visit(Reports.Lock);
  Observers.forEachLock(Visit);
  SpinLock *Locks[] = {&Tasks.Lock,     &Fibers.Lock,        &Opaque.Lock,
                       &Annotated.Lock, &slotsLock(),        &Contexts.Lock,
                       &modulesLock(),  &suppressionsLock(), &allocatorLock()};
  for (SpinLock *Lock : Locks)
    Visit(*Lock);
}

void unlockRuntime() {
  forEachRuntimeLock([](SpinLock &Lock) { Lock.unlock(); });
}

/// Only the forking thread exists in the child. The other tasks are removed,
/// and all that they did happens before what the child does.
void withdrawOtherTasks(Task &Self) {
  for (uint32_t Index = Tasks.live().size(); Index-- > 0;) {
    Task &Other = *Tasks.live()[Index];
    if (&Other == &Self)
      continue;
    if (Settings.TracksOrder)
      Self.Clock.join(Other.Clock);
    if (ShadowMemory.Regions)
      clearShadow(Other.StackStart, Other.StackSize);
    engine().withdraw(Other);
    Tasks.remove(Other);
  }
}

format::ProcessName nameOfLatestChild(const Task &Self) {
  return format::combine(uint64_t{Driver.Process} << 32 | Self.Name,
                         Self.Thread->Forks) |
         1;
}

} // namespace

void announceFork() {
  Task *Self = Settings.SchedulesEvents ? enterRuntime() : nullptr;
  if (!Self || Tasks.live().size() == 1)
    return;
  Operation Fork = makeOperation(Action::Fork);
  perform(*Self, Fork);
}

long showChildId(long Child) {
  Task *Self = Child > 0 && Inputs.isOn() ? enterRuntime() : nullptr;
  if (!Self)
    return Child;
  BusyScope Busy(*Self);
  return Inputs.showId(*Self, InputKind::ProcessId, nameOfLatestChild(*Self),
                       static_cast<int>(Child));
}

void prepareFork() {
  if (Task *Self = CurrentTask) {
    Self->Thread->WasBusyAtFork = exchange(Self->Busy, true);
    ++Self->Thread->Forks;
  }
  shareFilesWithChild();
  forEachRuntimeLock([](SpinLock &Lock) { Lock.lock(); });
}

void resumeParent() {
  unlockRuntime();
  if (Task *Self = CurrentTask) {
    // The child has used this draw, to get random numbers of its own.
    ++Self->RandomDraws;
    Self->Busy = Self->Thread->WasBusyAtFork;
  }
}

void resumeChild() {
  unlockRuntime();
  Task *Self = CurrentTask;
  if (!Self)
    return;
  leaveChannel(nameOfLatestChild(*Self));
  SyncObjects.forked();
  forgetFindings();
  Observers.forked();
  Disturbers.forked();
  recordOf(*Self).SystemId = Self->Thread->SystemId = currentSystemId();
  Self->RandomDraws = format::scramble(Self->RandomDraws + 1);
  withdrawOtherTasks(*Self);
  engine().forked();
  Self->Busy = Self->Thread->WasBusyAtFork;
}

void watchForks() { pthread_atfork(prepareFork, resumeParent, resumeChild); }

} // namespace impact::rt

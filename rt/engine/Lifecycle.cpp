#include "engine/Lifecycle.h"

#include "engine/Dispatch.h"
#include "engine/Monitor.h"
#include "engine/Outside.h"
#include "engine/Scheduler.h"
#include "engine/Signals.h"
#include "engine/Time.h"
#include "model/Modules.h"
#include "model/order/AtomicRecords.h"
#include "model/order/HappensBefore.h"
#include "model/order/Slots.h"
#include "observe/Observers.h"
#include "observe/detect/Heap.h"
#include "observe/detect/Race.h"
#include "observe/report/Report.h"
#include "observe/report/Suppressions.h"
#include "platform/HashMap.h"
#include "policy/Script.h"

#include <climits>
#include <pthread.h>
#include <sys/resource.h>

namespace impact::rt {

bool RunHasStarted;

namespace {

struct HandleEntry {
  Thread *Who;
  Actor JoinedBy;
};

HashMap<HandleEntry> ThreadByHandle;
pthread_key_t EndKey;
IMPACT_THREAD_LOCAL bool IsDisowned;
bool ExitAnnounced;

/// Start and Finish belong to the place where the thread was started.
void performAtRole(Thread &Self, Action What) {
  Operation Step = makeOperation(What, Self.Index);
  Step.Changed = true;
  {
    BusyScope Busy(Self);
    Step.Where = childContext(*Self.Cache, context(Self.record().Role).Parent,
                              nullptr, What);
  }
  approachUncancelled(Self, Step, nullptr);
  commit(Self, Step);
}

void endThread(Thread &Self) {
  __impact_calls.Depth = 0;
  Self.Busy = false;
  Self.IgnoredEvents = 0;
  Self.CancelsAnywhere = false;
  // A robust mutex passes to its next holder without an unlock.
  for (const HeldLock &Held : Self.Held)
    orderSilently(Self, Action::Release, Held.Address);
  performAtRole(Self, Action::Finish);
  {
    BusyScope Busy(Self);
    tellObserversOfReuse(Self.StackStart, Self.StackSize);
  }
  disownCurrentThread();
  // The next thread on this stack is a stranger to this one.
  if (ShadowRegions)
    clearShadow(Self.StackStart, Self.StackSize);
  resetSyncObjects(Self.StackStart, Self.StackSize);
  removeLiveThread(Self);
  if (Serial)
    withdraw(Self);
  {
    Locked Guard(threadsLock());
    storeRelease(Self.Finished, true);
    if (Self.Detached)
      letThreadGo(Self);
    if (liveThreads().empty())
      stopMonitor();
  }
  if (Serial)
    retire();
}

/// Other keys' destructors may lock, so this one puts itself off to the last
/// of their rounds.
void onKeyDestruction(void *Round) {
  if (addressOf(Round) < PTHREAD_DESTRUCTOR_ITERATIONS)
    pthread_setspecific(EndKey, static_cast<char *>(Round) + 1);
  else if (CurrentThread)
    endThread(*CurrentThread);
}

void attach(Thread &Self, uintptr_t StackEnd, size_t StackSize) {
  Self.Busy = true;
  Self.StackStart = StackEnd - StackSize;
  Self.StackSize = StackSize;
  Self.Calls = &__impact_calls;
  Self.record().SystemId = static_cast<int>(systemCall(SYS_gettid));
  CurrentThread = &Self;
  pthread_setspecific(EndKey, reinterpret_cast<void *>(1));
  Locked Guard(threadsLock());
  nameThread(Self, pthread_self());
}

void launch(Thread &Self) {
  if (Serial)
    systemCall(SYS_rt_sigprocmask, SIG_BLOCK, nullptr, &blockedSignals(Self),
               sizeof(uint64_t));
  Self.Busy = false;
  performAtRole(Self, Action::Start);
  refreshFastStamp(Self);
}

Thread &addOrphan() {
  Thread &Self = addThread(nullptr, 0);
  if (TracksOrder)
    inheritOrder(Self, nullptr);
  admitToScript(Self);
  return Self;
}

template <typename Visitor> void forEachRuntimeLock(Visitor Visit) {
  // Outer locks first.
  SpinLock *Locks[] = {&reportLock(),  &racesLock(),        &largeBlocksLock(),
                       &threadsLock(), &slotsLock(),        &contextsLock(),
                       &modulesLock(), &suppressionsLock(), &allocatorLock()};
  for (SpinLock *Lock : Locks)
    Visit(*Lock);
}

IMPACT_THREAD_LOCAL bool WasBusyAtFork;

} // namespace

void startMainThread() {
  pthread_key_create(&EndKey, onKeyDestruction);
  Thread &Self = addOrphan();
  rlimit Limit{};
  getrlimit(RLIMIT_STACK, &Limit);
  constexpr size_t LargestStack = size_t{1} << 30;
  attach(Self,
         roundUp(addressOf(__builtin_frame_address(0)), PageSize) + PageSize,
         min<size_t>(Limit.rlim_cur, LargestStack));
  if (Serial)
    admit(Self);
  RunHasStarted = true;
  launch(Self);
}

Thread &prepareThread(Thread &Parent) {
  Operation Create = makeOperation(Action::Create);
  Create.Changed = true;
  approach(Parent, Create);
  BusyScope Busy(Parent);
  Thread &Child = addThread(&Parent, Create.Where);
  Create.Peer = &Child;
  Create.Object = Child.Index;
  admitToScript(Child);
  commit(Parent, Create);
  if (Serial) {
    admit(Child);
    blockedSignals(Child) = blockedSignals(Parent);
  }
  return Child;
}

void abandonThread(Thread &Unborn) {
  if (TracksOrder)
    vacateSlot(Unborn);
  if (Serial)
    withdraw(Unborn);
  removeLiveThread(Unborn);
}

void beginThread(Thread &Self, size_t StackSize) {
  // Before anything else, so that a signal finds the thread busy.
  Self.Busy = true;
  CurrentThread = &Self;
  if (Serial)
    awaitFirstTurn(Self);
  // glibc keeps the descriptor, which takes under a page, atop the stack.
  attach(Self, pthread_self(), StackSize - min(StackSize, PageSize));
  launch(Self);
}

IMPACT_NOINLINE Thread *adoptCurrentThread() {
  if (!loadAcquire(RunHasStarted) || exchange(IsDisowned, true))
    return nullptr;
  Thread &Self = addOrphan();
  Self.Busy = true;
  Self.Detached = true;
  CurrentThread = &Self;
  pthread_attr_t Attributes;
  void *Stack = nullptr;
  size_t StackSize = 0;
  if (pthread_getattr_np(pthread_self(), &Attributes) == 0) {
    pthread_attr_getstack(&Attributes, &Stack, &StackSize);
    pthread_attr_destroy(&Attributes);
  }
  if (Serial) {
    announceStranger(Self);
    awaitFirstTurn(Self);
  }
  attach(Self, addressOf(Stack) + StackSize, StackSize);
  launch(Self);
  return &Self;
}

void disownCurrentThread() {
  IsDisowned = true;
  FastStamp = 0;
  CurrentThread = nullptr;
}

void nameThread(Thread &Who, uintptr_t Handle) {
  // The creator and the thread both do this, and either may be late.
  if (!exchange(Who.Handle, Handle))
    ThreadByHandle[Handle] = {&Who, {}};
}

Thread *findThread(uintptr_t Handle, Actor *JoinedBy) {
  const HandleEntry *Entry = Handle ? ThreadByHandle.find(Handle) : nullptr;
  if (Entry && JoinedBy)
    *JoinedBy = Entry->JoinedBy;
  return Entry ? Entry->Who : nullptr;
}

void letThreadGo(Thread &Who, Actor JoinedBy) {
  Who.Detached = true;
  if (!Who.Finished)
    return;
  if (HandleEntry *Entry = ThreadByHandle.find(Who.Handle);
      Entry && Entry->Who == &Who)
    *Entry = {nullptr, JoinedBy};
  recycleThread(Who);
}

void announceExit() {
  Thread *Self = enterRuntime();
  if (!Self || exchange(ExitAnnounced, true))
    return;
  Operation Exit = makeOperation(Action::Exit);
  approachUncancelled(*Self, Exit, nullptr);
  commit(*Self, Exit);
  setRunFlag(format::RunSummary::Exiting);
}

void prepareFork() {
  if (CurrentThread)
    WasBusyAtFork = exchange(CurrentThread->Busy, true);
  forEachRuntimeLock([](SpinLock &Lock) { Lock.lock(); });
}

void resumeParent() {
  forEachRuntimeLock([](SpinLock &Lock) { Lock.unlock(); });
  if (CurrentThread)
    CurrentThread->Busy = WasBusyAtFork;
}

void resumeChild() {
  forEachRuntimeLock([](SpinLock &Lock) { Lock.unlock(); });
  Thread *Self = CurrentThread;
  if (!Self)
    return;
  detachEvidence();
  unlockAllSyncObjects();
  unlockOverlapLocks();
  forgetFindings();
  tellObserversOfFork();
  Self->record().SystemId = static_cast<int>(systemCall(SYS_gettid));
  // The other threads are gone, and nothing can race with what they did.
  for (uint32_t Index = liveThreads().size(); Index-- > 0;) {
    Thread &Other = *liveThreads()[Index];
    if (&Other == Self)
      continue;
    if (TracksOrder)
      Self->Clock.join(Other.Clock);
    if (ShadowRegions)
      clearShadow(Other.StackStart, Other.StackSize);
    if (Serial)
      withdraw(Other);
    removeLiveThread(Other);
  }
  leavePlan();
  noteForkedChild();
  disarmAllTimers();
  Self->Busy = WasBusyAtFork;
}

} // namespace impact::rt

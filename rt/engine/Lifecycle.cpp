#include "engine/Lifecycle.h"

#include "engine/Events.h"
#include "engine/Fibers.h"
#include "engine/Monitor.h"
#include "model/DriverLink.h"
#include "model/order/HappensBefore.h"
#include "model/order/Slots.h"
#include "observe/Observers.h"
#include "observe/Trace.h"
#include "observe/report/Describe.h"
#include "observe/report/Forward.h"
#include "platform/HashMap.h"
#include "platform/glibc/Threads.h"

#include <climits>
#include <cstring>
#include <sys/resource.h>

namespace impact::rt {
namespace {

struct HandleEntry {
  /// Null once the thread has been joined.
  Task *Who;
  EventOrigin JoinedBy;
};

constinit struct {
  bool RunHasStarted, ExitAnnounced;
  /// Threads that have been created, and have not yet come to beginThread().
  uint32_t Starting;
  /// Its destructor tells that a thread is ending.
  pthread_key_t EndKey;
  HashMap<HandleEntry> ByHandle;
} Lifecycle{};

/// What is known of a thread while it has no task.
IMPACT_THREAD_LOCAL struct {
  bool IsDisowned, HasEnded;
  /// It is the child of a clone(), in its parent's memory.
  bool IsBorrowed;
  /// The signals that it blocks only until it has its task.
  uint64_t PutOffSignals;
} ThisThread;

Task &addTask(Task *Parent, ContextIndex Role) {
  return Tasks.add(Parent, Role, [](Task &Added) {
    if (Added.Thread)
      *Added.Thread = {.Parked = {.IdleStack = Added.Thread->Parked.IdleStack}};
    else
      Added.Thread = allocateZeroed<KernelThread>();
  });
}

Task &addTaskWithoutParent() {
  Task &Added = addTask(nullptr, 0);
  if (Settings.TracksOrder)
    inheritOrder(Added, nullptr);
  return Added;
}

/// Start and Finish have the context of the call that created the thread.
void performAtRole(Task &Self, Action What) {
  Operation Step = makeOperation(What, Self.Index);
  Step.Changed = true;
  {
    BusyScope Busy(Self);
    Step.Where = childContext(*Self.Cache, context(recordOf(Self).Role).Parent,
                              nullptr, What);
  }
  approachUncancelled(Self, Step, nullptr);
  commit(Self, Step);
}

void releaseForKeyDestructors(Task &Self) {
  for (uintptr_t Atomic : Self.Thread->ReleasedAtExit)
    orderSilently(Self, Action::Release, Atomic);
  BusyScope Busy(Self);
  Self.Thread->ReleasedAtExit.release();
}

/// The destructors of other keys may take locks, so this one puts itself off
/// until their last round.
void onKeyDestruction(void *Round) {
  if (CurrentTask)
    releaseForKeyDestructors(*CurrentTask);
  if (addressOf(Round) < PTHREAD_DESTRUCTOR_ITERATIONS)
    pthread_setspecific(Lifecycle.EndKey, static_cast<char *>(Round) + 1);
  else if (CurrentTask)
    endThread(*CurrentTask);
}

/// Makes the calling thread run the task, and performs its Start event.
void launch(Task &Self, uintptr_t StackEnd, size_t StackSize) {
  Self.Busy = true;
  Self.StackStart = StackEnd - StackSize;
  Self.StackSize = StackSize;
  Self.DeepestFrame = StackEnd;
  Self.Calls = &__impact_calls;
  // The pool knows these, and a system call would spoil its thread.
  bool AsksKernel = !Self.Thread->Pooled.Handle;
  if (AsksKernel)
    Self.Thread->SystemId = currentSystemId();
  recordOf(Self).SystemId = Self.Thread->SystemId;
  CurrentTask = &Self;
  pthread_setspecific(Lifecycle.EndKey, reinterpret_cast<void *>(1));
  {
    Locked Guard(Tasks.Lock);
    setHandle(Self, pthread_self());
  }
  Self.Busy = false;
  if (AsksKernel)
    engine().noteSignalMask();
  resetFilter(Self);
  performAtRole(Self, Action::Start);
  if (ThisThread.PutOffSignals) {
    changeSignalMask(SIG_UNBLOCK, exchange(ThisThread.PutOffSignals, 0));
    engine().noteSignalMask();
  }
}

} // namespace

bool runHasStarted() { return loadAcquire(Lifecycle.RunHasStarted); }

void startMainThread() {
  pthread_key_create(&Lifecycle.EndKey, onKeyDestruction);
  Task &Self = addTaskWithoutParent();
  engine().admit(Self);
  rlimit Limit{};
  getrlimit(RLIMIT_STACK, &Limit);
  constexpr size_t LargestStack = size_t{1} << 30;
  launch(Self,
         roundUp(addressOf(__builtin_frame_address(0)), PageSize) + PageSize,
         min<size_t>(Limit.rlim_cur, LargestStack));
  storeRelease(Lifecycle.RunHasStarted, true);
}

Task &prepareThread(Task &Parent) {
  Operation Create = makeOperation(Action::Create);
  Create.Changed = true;
  approach(Parent, Create);
  BusyScope Busy(Parent);
  Task &Child = addTask(&Parent, Create.Where);
  Child.Thread->Signals.Mask = Parent.Thread->Signals.Mask;
  Create.Peer = &Child;
  Create.Object = Child.Index;
  commit(Parent, Create);
  engine().admit(Child);
  fetchAdd(Lifecycle.Starting, 1);
  if (forwardsFindings())
    Driver.setFlag(format::SharedSummary::OtherHasThreads);
  return Child;
}

void abandonThread(Task &Unborn) {
  fetchAdd(Lifecycle.Starting, -1);
  if (Settings.TracksOrder)
    vacateSlot(Unborn);
  engine().withdraw(Unborn);
  Tasks.remove(Unborn);
}

void beginThread(Task &Self, size_t StackSize) {
  // This comes first, so that a signal finds the thread inside the runtime.
  Self.Busy = true;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  CurrentTask = &Self;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  fetchAdd(Lifecycle.Starting, -1);
  engine().awaitFirstTurn(Self);
  launch(Self, endOfOwnStack(), StackSize - min(StackSize, PageSize));
}

void beginPooledThread(Task &Self, size_t StackSize) {
  fetchAdd(Lifecycle.Starting, -1);
  launch(Self, endOfOwnStack(), StackSize - min(StackSize, PageSize));
}

void *callRoutine(Task &Self) {
  auto Launch = Self.Thread->Launch;
  {
    BusyScope Busy(Self);
    // The routine of a std::thread has no hooks, but only calls the program's.
    if (!strstr(calleeName(recordOf(Self).Role), "_M_start_thread"))
      __impact_calls.ThreadRoutine =
          reinterpret_cast<uintptr_t>(Launch.Routine);
  }
  return Launch.Routine(Launch.Argument);
}

static void endTask(Task &Self) {
  // pthread_exit and cancellation leave these as they were.
  __impact_calls.Depth = 0;
  Self.Busy = false;
  Self.CancelsAnywhere = false;
  leaveFibers(Self);
  // A robust mutex passes to its next holder without an unlock.
  for (const HeldLock &Held : Self.Held)
    orderSilently(Self, Action::Release, Held.Address);
  performAtRole(Self, Action::Finish);
  // It stays inside the runtime from here on.
  Self.Busy = true;
  Self.regainTurnIfLost();
  Observers.unmapped(Self.StackStart, Self.StackSize);
  ThisThread.HasEnded = true;
  disownCurrentThread();

  // glibc gives the stack to a later thread.
  uintptr_t StackEnd = Self.StackStart + Self.StackSize;
  uintptr_t Used = Self.Thread->Parked.IsUntouched
                       ? min(StackEnd - Self.DeepestFrame, Self.StackSize)
                       : Self.StackSize;
  forgetMemory(StackEnd - Used, Used);
  Tasks.remove(Self);
  engine().withdraw(Self);
  {
    Locked Guard(Tasks.Lock);
    storeRelease(Self.Finished, true);
    if (Self.Detached)
      detachTask(Self);
    if (Tasks.live().empty())
      stopMonitor();
  }
}

void endThread(Task &Self) {
  endTask(Self);
  engine().retire();
}

bool endTaskEarly(Task &Self, const ThreadLocals &Locals) {
  Locals.destroyObjects();
  releaseForKeyDestructors(Self);
  pthread_setspecific(Lifecycle.EndKey, nullptr);
  Locals.destroyKeyValues();
  bool HoldsLocks = !Self.Held.empty() || Self.Thread->StreamLocks > 0;
  pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, nullptr);
  endTask(Self);
  return HoldsLocks;
}

IMPACT_NOINLINE Task *adoptCurrentThread() {
  // The flag also keeps the calls below from adopting the thread again.
  if (!runHasStarted() || exchange(ThisThread.IsDisowned, true))
    return nullptr;
  Task &Self = addTaskWithoutParent();
  Self.Busy = true;
  Self.Detached = true;
  CurrentTask = &Self;
  // Whatever function it began with, that has no hooks.
  __impact_calls.ThreadRoutine = UINT32_MAX;
  pthread_attr_t Attributes;
  void *Stack = nullptr;
  size_t StackSize = 0;
  if (pthread_getattr_np(pthread_self(), &Attributes) == 0) {
    pthread_attr_getstack(&Attributes, &Stack, &StackSize);
    pthread_attr_destroy(&Attributes);
  }
  engine().admitAdopted(Self);
  engine().awaitFirstTurn(Self);
  launch(Self, addressOf(Stack) + StackSize, StackSize);
  return &Self;
}

void disownCurrentThread() {
  ThisThread.IsDisowned = true;
  __impact_filter.Stamp = AccessFilter::Idle;
  CurrentTask = nullptr;
}

bool turnsSignalAway(const siginfo_t &Signal) {
  bool IsStarting = !ThisThread.IsDisowned && loadRelaxed(Lifecycle.Starting);
  bool OthersCanTakeIt = ThisThread.HasEnded && Signal.si_code != SI_TKILL &&
                         !Tasks.live().empty();
  if (!IsStarting && !OthersCanTakeIt)
    return false;
  changeSignalMask(SIG_BLOCK, bitOfSignal(Signal.si_signo));
  ThisThread.PutOffSignals |= bitOfSignal(Signal.si_signo);
  // Only these codes may mean a signal that was sent to this very thread. Any
  // other must not wait for it, since its start may be put off for long.
  if (IsStarting && Signal.si_code < SI_USER)
    resendToCurrentThread(Signal);
  else
    resendToProcess(Signal);
  return true;
}

void lendThreadToChild(FunctionRef<void()> Clone) {
  Task *Self = CurrentTask;
  auto Before = ThisThread;
  uint64_t Depth = currentCalls().Depth;
  disownCurrentThread();
  ThisThread.IsBorrowed = true;
  Clone();
  ThisThread = Before;
  currentCalls().Depth = Depth;
  if ((CurrentTask = Self))
    refreshFastStamp(*Self);
}

bool isOnBorrowedThread() { return ThisThread.IsBorrowed; }

Task *findTaskOfThread(int SystemId) {
  Task *Self = enterRuntime();
  if (!Self)
    return nullptr;
  BusyScope Busy(*Self);
  Locked Guard(Tasks.Lock);
  for (Task *Live : Tasks.live())
    if (Live->Thread->SystemId == SystemId)
      return Live;
  return nullptr;
}

void setHandle(Task &Who, uintptr_t Handle) {
  // The creator and the new thread both do this, and either may be first.
  if (!exchange(Who.Thread->Handle, Handle))
    Lifecycle.ByHandle[Handle] = {&Who, {}};
}

Task *findTask(uintptr_t Handle, EventOrigin *JoinedBy) {
  const HandleEntry *Entry = Handle ? Lifecycle.ByHandle.find(Handle) : nullptr;
  if (Entry && JoinedBy)
    *JoinedBy = Entry->JoinedBy;
  return Entry ? Entry->Who : nullptr;
}

void detachTask(Task &Who, EventOrigin JoinedBy) {
  Who.Detached = true;
  if (!Who.Finished)
    return;
  // glibc may have given the handle to a new thread already.
  if (HandleEntry *Entry = Lifecycle.ByHandle.find(Who.Thread->Handle);
      Entry && Entry->Who == &Who)
    *Entry = {nullptr, JoinedBy};
  Tasks.recycle(Who);
}

void announceExit() {
  Task *Self = enterRuntime();
  if (!Self || exchange(Lifecycle.ExitAnnounced, true))
    return;
  Operation Exit = makeOperation(Action::Exit);
  approachUncancelled(*Self, Exit, nullptr);
  commit(*Self, Exit);
  RunTrace.setFlag(format::RunSummary::Exiting);
}

void announceTermination() {
  Task *Self = enterRuntime();
  if (!Self || Tasks.live().size() == 1)
    return;
  Operation Terminate = makeOperation(Action::Terminate);
  approachUncancelled(*Self, Terminate, nullptr);
  commit(*Self, Terminate);
}

} // namespace impact::rt

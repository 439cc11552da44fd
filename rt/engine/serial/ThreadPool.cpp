#include "engine/serial/ThreadPool.h"

#include "engine/Events.h"
#include "engine/Lifecycle.h"
#include "engine/Modes.h"
#include "engine/Monitor.h"

namespace impact::rt {

void ThreadPool::open() { IsOpen = Locals.start(); }

void ThreadPool::close() {
  IsOpen = false;
  while (!Kept.empty())
    end(*Kept.back());
  for (; !Spare.empty(); Spare.pop()) {
    REAL(pthread_join)(Spare.back()->Pooled.Handle, nullptr);
    Blank.push(Spare.back());
  }
}

bool ThreadPool::hasNumber(int SystemId) const {
  for (const KernelThread *Each : Kept)
    if (Each->SystemId == SystemId)
      return true;
  return false;
}

/// The routine of a thread of the pool.
void *ThreadPool::serve(void *Thread) {
  auto &Own = *static_cast<KernelThread *>(Thread);
  ThreadPool &Pool = Engines.Serial.Pool;
  Own.SystemId = currentSystemId();
  Own.Pooled.Libraries = ThreadLocals::librariesLoaded();
  TheCarrier.await(Own.Parked, Never);

  while (Task *Self = Own.Launch.Self) {
    Engines.Serial.turns().beginTurn(*Self);
    beginPooledThread(*Self, Own.Launch.StackSize);
    Own.Pooled.Result = callRoutine(*Self);
    bool HoldsLocks = endTaskEarly(*Self, Pool.Locals);
    if (!Pool.keepOrEnd(Own, HoldsLocks))
      break;
    if (Own.Launch.Self)
      ThreadLocals::reset([&](uintptr_t Start, size_t Size) {
        // Those of a library that was loaded late lie on the heap.
        if (endOfOwnStack() - Start > Own.Launch.StackSize)
          forgetMemory(Start, Size);
      });
  }
  return Own.Pooled.Result;
}

/// Hands the turn on. Returns false if the thread is to end now; otherwise
/// returns when it has been given another task, or none.
bool ThreadPool::keepOrEnd(KernelThread &Own, bool HoldsLocks) {
  // Choosing the next task may make a system call, which sends this thread
  // home. So it must come before the test of IsUntouched.
  Task *Next = Engines.Serial.taskAfterEnd();
  // Only a thread's real end frees its robust mutexes.
  if (!Next || !IsOpen || !Own.Parked.IsUntouched || !Own.Pooled.MayBeKept ||
      HoldsLocks || Own.Pooled.Libraries != ThreadLocals::librariesLoaded()) {
    Engines.Serial.turns().handOnForGood(Next);
    return false;
  }
  Own.Pooled.IsKept = true;
  Kept.push(&Own);
  Engines.Serial.turns().handTo(*Next);
  return TheCarrier.await(Own.Parked, Never);
}

uintptr_t ThreadPool::tryStarting(Task &Child) {
  if (!IsOpen || !TheCarrier.isRunning())
    return 0;
  KernelThread *Thread = Child.Thread;
  if (!Spare.empty()) {
    Thread = Spare.back();
    Spare.pop();
    Kept.eraseValue(Thread);
    Thread->Pooled.IsKept = false;
    Thread->Launch = Child.Thread->Launch;
    Thread->Signals.Mask = Child.Thread->Signals.Mask;
    Thread->Parked.FirstSignalMask = Thread->Signals.Mask;
    Thread->Parked.Own.inheritFloatingPointModes();
    Blank.push(exchange(Child.Thread, Thread));
    return Thread->Pooled.Handle;
  }

  // Untouched threads never wake to look at the running one.
  startMonitor();
  uint64_t Mask = changeSignalMask(SIG_SETMASK, ProgramSignals);
  Thread->Parked.FirstSignalMask = Mask;
  Thread->Parked.IsUntouched = Thread->Pooled.MayBeKept = true;
  bool Started =
      REAL(pthread_create)(&Thread->Pooled.Handle, nullptr, serve, Thread) == 0;
  changeSignalMask(SIG_SETMASK, Mask);
  if (!Started) {
    Thread->Parked.IsUntouched = false;
    Thread->Pooled = {};
    return 0;
  }
  // Until it has parked, it could be given the turn only at home.
  while (!Thread->Parked.Own.isSuspended())
    systemCall(SYS_sched_yield);
  return Thread->Pooled.Handle;
}

void ThreadPool::takeBack(Task &Ended) {
  Ended.Thread->Handle = 0;
  Spare.push(exchange(Ended.Thread, Blank.empty() ? nullptr : Blank.back()));
  if (!Blank.empty())
    Blank.pop();
}

void ThreadPool::end(KernelThread &Thread) {
  Kept.eraseValue(&Thread);
  Thread.Pooled.IsKept = false;
  Thread.Launch.Self = nullptr;
  Thread.Parked.FirstSignalMask = ProgramSignals;
  ExitWord Ending = Engines.Serial.turns().exitWordOf(Thread.Pooled.Handle);
  Carrier::resumeAtHome(Thread.Parked);
  Ending.awaitClearing();
}

void ThreadPool::giveUp(KernelThread &Thread) {
  if (!Thread.Pooled.Handle)
    return;
  Thread.Pooled.MayBeKept = false;
  if (Thread.Pooled.IsKept)
    end(Thread);
}

} // namespace impact::rt

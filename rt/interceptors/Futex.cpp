#include "interceptors/Futex.h"

#include "interceptors/Acquire.h"
#include "interceptors/WaitQueue.h"

#include <linux/futex.h>

namespace impact::rt {
namespace {

/// Apart from the record of the atomic variable, which a store resets.
constexpr uintptr_t FutexOffset = 1;

long futexForReal(const FutexCall &Call) {
  return systemCall(SYS_futex, Call.Word, Call.Command, Call.Value, Call.Time,
                    Call.OtherWord, Call.Bits);
}

bool isSharedFutex(const FutexCall &Call) {
  return !(Call.Command & FUTEX_PRIVATE_FLAG) && HasSharedMemory;
}

/// A futex orders memory, since the atomics around it may be out of sight.
Operation futexOperation(Thread &Self, Action What, const uint32_t *Word) {
  Operation Made = operationOn(Self, What, Word, FutexOffset);
  Made.Orders = true;
  return Made;
}

long waitOnFutex(Thread &Self, const FutexCall &Call, bool IsAbsolute) {
  Operation Begin = futexOperation(Self, Action::Wait, Call.Word);
  approach(Self, Begin);
  const format::ScriptStep *Step = Serial ? nullptr : scriptedStep(Self);
  bool HasChanged = Step ? Step->Flags & Event::Failed
                         : loadAcquire(*Call.Word) != Call.Value;
  Begin.Flags |= HasChanged ? Event::Failed : 0;
  commit(Self, Begin);
  if (HasChanged)
    return -EAGAIN;

  Operation Wake = futexOperation(Self, Action::Wake, Call.Word);
  long Result = 0;
  if (Serial) {
    Waiter Sleeper{&Self, IsAbsolute ? Call.Bits : UINT32_MAX};
    enqueue(Sleeper, *Wake.Sync);
    Deadline Limit{Call.Time, Call.Command & FUTEX_CLOCK_REALTIME
                                  ? CLOCK_REALTIME
                                  : CLOCK_MONOTONIC};
    WaitResult Outcome = awaitWake(
        Sleeper, Wake,
        IsAbsolute ? Limit.virtualTime() : virtualTimeAfter(Call.Time),
        Wait::Interruptible | (Call.Time ? 0 : Wait::Restartable),
        isSharedFutex(Call));
    Result = Outcome == WaitResult::TimedOut      ? -ETIMEDOUT
             : Outcome == WaitResult::Interrupted ? -EINTR
                                                  : 0;
  } else {
    approach(Self, Wake);
    if ((Step = scriptedStep(Self)))
      Result = Step->Flags & Event::Failed ? -ETIMEDOUT : 0;
    else
      Result = callBlocking(Self, !Call.Time && !isSharedFutex(Call),
                            [&] { return futexForReal(Call); });
    Wake.Flags |= Result == -ETIMEDOUT ? Event::Failed : 0;
  }
  commit(Self, Wake);
  return Result;
}

long wakeFutex(Thread &Self, const FutexCall &Call, int Kind) {
  Operation Signal = futexOperation(
      Self, Call.Value > 1 ? Action::Broadcast : Action::Signal, Call.Word);
  approach(Self, Signal);
  if (!Serial) {
    commit(Self, Signal);
    return futexForReal(Call);
  }
  if (Kind == FUTEX_CMP_REQUEUE && loadAcquire(*Call.Word) != Call.Bits) {
    commit(Self, Signal);
    return -EAGAIN;
  }
  long Count =
      commitAndWake(Self, Signal, Call.Value,
                    Kind == FUTEX_WAKE_BITSET ? Call.Bits : UINT32_MAX);
  if (Kind == FUTEX_REQUEUE || Kind == FUTEX_CMP_REQUEUE) {
    SyncObject &Other =
        *futexOperation(Self, Action::Wait, Call.OtherWord).Sync;
    Count += moveWaiters(*Signal.Sync, Other, addressOf(Call.Time));
  }
  return isSharedFutex(Call) ? Count + max(futexForReal(Call), 0L) : Count;
}

} // namespace

long callFutex(Thread &Self, const FutexCall &Call) {
  // Libraries probe with a null word to learn what the kernel supports.
  switch (int Kind = Call.Word ? Call.Command & FUTEX_CMD_MASK : -1) {
  case FUTEX_WAIT:
  case FUTEX_WAIT_BITSET:
    if (Call.Time && !isValidDuration(*Call.Time))
      return -EINVAL;
    return waitOnFutex(Self, Call, Kind == FUTEX_WAIT_BITSET);
  case FUTEX_WAKE:
  case FUTEX_WAKE_BITSET:
  case FUTEX_REQUEUE:
  case FUTEX_CMP_REQUEUE:
    return wakeFutex(Self, Call, Kind);
  default:
    return futexForReal(Call);
  }
}

} // namespace impact::rt

#include "entry/interceptors/Futex.h"

#include "entry/interceptors/Acquire.h"
#include "entry/interceptors/WaitQueue.h"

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

Operation wakeOperation(Thread &Self, const uint32_t *Word, uint32_t Count) {
  return futexOperation(Self, Count > 1 ? Action::Broadcast : Action::Signal,
                        Word);
}

/// Changes the word as FUTEX_WAKE_OP's `Code` says. Returns whether its old
/// value passes the comparison, or -ENOSYS.
int changeAndCompare(uint32_t &Word, uint32_t Code) {
  // Both operands are signed 12-bit numbers.
  auto Operand = static_cast<uint32_t>(static_cast<int32_t>(Code << 8) >> 20);
  int32_t Bound = static_cast<int32_t>(Code << 20) >> 20;
  if (Code >> 28 & FUTEX_OP_OPARG_SHIFT)
    Operand = 1U << Operand % 32;
  uint32_t Change = Code >> 28 & 7, Comparison = Code >> 24 & 15;
  if (Change > FUTEX_OP_XOR || Comparison > FUTEX_OP_CMP_GE)
    return -ENOSYS;
  for (uint32_t Old = loadRelaxed(Word);;) {
    uint32_t Changed[] = {Operand, Old + Operand, Old | Operand, Old & ~Operand,
                          Old ^ Operand};
    if (!compareExchange(Word, Old, Changed[Change]))
      continue;
    auto Was = static_cast<int32_t>(Old);
    bool Outcomes[] = {Was == Bound, Was != Bound,  (Was < Bound),
                       Was <= Bound, (Was > Bound), Was >= Bound};
    return Outcomes[Comparison];
  }
}

long wakeBothFutexes(Thread &Self, const FutexCall &Call) {
  auto OtherCount = static_cast<uint32_t>(addressOf(Call.Time));
  Operation First = wakeOperation(Self, Call.Word, Call.Value);
  Operation Second = wakeOperation(Self, Call.OtherWord, OtherCount);
  Second.KeepsTurn = true;
  if (!Serial) {
    perform(Self, First);
    perform(Self, Second);
    return futexForReal(Call);
  }
  approach(Self, First);
  int Passes = changeAndCompare(*Call.OtherWord, Call.Bits);
  First.Changed = true;
  long Count = commitAndWake(Self, First, Passes < 0 ? 0 : Call.Value);
  approach(Self, Second);
  Count += commitAndWake(Self, Second, Passes > 0 ? OtherCount : 0);
  if (Passes < 0)
    return Passes;
  if (isSharedFutex(Call)) {
    Count += max(systemCall(SYS_futex, Call.Word, FUTEX_WAKE, Call.Value), 0L);
    if (Passes)
      Count += max(
          systemCall(SYS_futex, Call.OtherWord, FUTEX_WAKE, OtherCount), 0L);
  }
  return Count;
}

long wakeFutex(Thread &Self, const FutexCall &Call, int Kind) {
  Operation Signal = wakeOperation(Self, Call.Word, Call.Value);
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
  case FUTEX_WAKE_OP:
    return Call.OtherWord ? wakeBothFutexes(Self, Call) : futexForReal(Call);
  default:
    return futexForReal(Call);
  }
}

} // namespace impact::rt

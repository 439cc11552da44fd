#include "entry/interceptors/Futex.h"

#include "engine/execution/WaitQueue.h"
#include "entry/interceptors/Acquire.h"

#include <linux/futex.h>

namespace impact::rt {
namespace {

/// Gives a futex its own SyncObject, apart from that of the atomic variable at
/// its address. A store to the variable would replace the futex's clock.
constexpr uintptr_t FutexOffset = 1;

long futexForReal(const FutexCall &Call) {
  return systemCall(SYS_futex, Call.Word, Call.Command, Call.Value, Call.Time,
                    Call.OtherWord, Call.Bits);
}

bool isSharedFutex(const FutexCall &Call) {
  return !(Call.Command & FUTEX_PRIVATE_FLAG) && ThisProcess.HasSharedMemory;
}

/// A futex operation orders memory, since the atomics around it may be in
/// uninstrumented code.
Operation futexOperation(Task &Self, Action What, const uint32_t *Word) {
  Operation Made = operationOn(Self, What, Word, FutexOffset);
  Made.Orders = true;
  return Made;
}

long waitOnFutex(Task &Self, const FutexCall &Call, bool IsAbsolute) {
  Operation Begin = futexOperation(Self, Action::Wait, Call.Word);
  approach(Self, Begin);
  const format::ScriptStep *Step = engine().dictatedStep(Self);
  bool HasChanged = Step ? Step->Flags & Event::Failed
                         : loadAcquire(*Call.Word) != Call.Value;
  Begin.Flags |= HasChanged ? Event::Failed : 0;
  commit(Self, Begin);
  if (HasChanged)
    return -EAGAIN;

  Operation Wake = futexOperation(Self, Action::Wake, Call.Word);
  Deadline Limit{Call.Time, Call.Command & FUTEX_CLOCK_REALTIME
                                ? CLOCK_REALTIME
                                : CLOCK_MONOTONIC};
  QueueWait How{
      IsAbsolute ? Limit.virtualTime() : virtualTimeAfter(Call.Time),
      uint8_t(Wait::Interruptible | (Call.Time ? 0 : Wait::Restartable)),
      isSharedFutex(Call), IsAbsolute ? Call.Bits : UINT32_MAX};
  WaitResult Outcome = engine().awaitWake(Self, Wake, How, [] {});
  long Result = Outcome == WaitResult::TimedOut      ? -ETIMEDOUT
                : Outcome == WaitResult::Interrupted ? -EINTR
                                                     : 0;
  if (Outcome == WaitResult::LeftToCaller) {
    Result = callBlocking(Self, !Call.Time && !How.IsShared,
                          [&] { return futexForReal(Call); });
    Wake.Flags |= Result == -ETIMEDOUT ? Event::Failed : 0;
  }
  commit(Self, Wake);
  return Result;
}

Operation wakeOperation(Task &Self, const uint32_t *Word, uint32_t Count) {
  return futexOperation(Self, Count > 1 ? Action::Broadcast : Action::Signal,
                        Word);
}

// The fields of FUTEX_WAKE_OP's last argument.
uint32_t changeOf(uint32_t Code) { return Code >> 28 & 7; }
uint32_t comparisonOf(uint32_t Code) { return Code >> 24 & 15; }

/// Changes the word as a valid `Code` says. Returns whether its old value
/// passes the comparison.
bool changeAndCompare(uint32_t &Word, uint32_t Code) {
  // Both operands are signed 12-bit numbers.
  auto Operand = static_cast<uint32_t>(static_cast<int32_t>(Code << 8) >> 20);
  int32_t Bound = static_cast<int32_t>(Code << 20) >> 20;
  if (Code >> 28 & FUTEX_OP_OPARG_SHIFT)
    Operand = 1U << Operand % 32;

  for (uint32_t Old = loadRelaxed(Word);;) {
    uint32_t Changed[] = {Operand, Old + Operand, Old | Operand, Old & ~Operand,
                          Old ^ Operand};
    if (!compareExchange(Word, Old, Changed[changeOf(Code)]))
      continue;
    auto Was = static_cast<int32_t>(Old);
    bool Outcomes[] = {Was == Bound, Was != Bound,  (Was < Bound),
                       Was <= Bound, (Was > Bound), Was >= Bound};
    return Outcomes[comparisonOf(Code)];
  }
}

long wakeBothFutexes(Task &Self, const FutexCall &Call) {
  auto OtherCount = static_cast<uint32_t>(addressOf(Call.Time));
  Operation First = wakeOperation(Self, Call.Word, Call.Value);
  Operation Second = wakeOperation(Self, Call.OtherWord, OtherCount);
  Second.KeepsTurn = true;
  bool IsValid = changeOf(Call.Bits) <= FUTEX_OP_XOR &&
                 comparisonOf(Call.Bits) <= FUTEX_OP_CMP_GE;
  First.Changed = true;
  approach(Self, First);
  long Count = engine().wake(Self, First, IsValid ? Call.Value : 0);
  if (Count == Engine::KernelWakes) {
    perform(Self, Second);
    return futexForReal(Call);
  }
  bool Passes = IsValid && changeAndCompare(*Call.OtherWord, Call.Bits);
  approach(Self, Second);
  Count += engine().wake(Self, Second, Passes ? OtherCount : 0);
  if (!IsValid)
    return -ENOSYS;
  if (isSharedFutex(Call)) {
    Count += max(systemCall(SYS_futex, Call.Word, FUTEX_WAKE, Call.Value), 0L);
    if (Passes)
      Count += max(
          systemCall(SYS_futex, Call.OtherWord, FUTEX_WAKE, OtherCount), 0L);
  }
  return Count;
}

long wakeFutex(Task &Self, const FutexCall &Call, int Kind) {
  Operation Signal = wakeOperation(Self, Call.Word, Call.Value);
  approach(Self, Signal);
  bool HasChanged =
      Kind == FUTEX_CMP_REQUEUE && loadAcquire(*Call.Word) != Call.Bits;
  long Count =
      engine().wake(Self, Signal, HasChanged ? 0 : Call.Value,
                    Kind == FUTEX_WAKE_BITSET ? Call.Bits : UINT32_MAX);
  if (Count == Engine::KernelWakes)
    return futexForReal(Call);
  if (HasChanged)
    return -EAGAIN;
  if (Kind == FUTEX_REQUEUE || Kind == FUTEX_CMP_REQUEUE) {
    SyncObject &Other =
        *futexOperation(Self, Action::Wait, Call.OtherWord).Sync;
    Count += moveWaiters(Signal.Sync->Queue, Other.Queue, addressOf(Call.Time));
  }
  return isSharedFutex(Call) ? Count + max(futexForReal(Call), 0L) : Count;
}

} // namespace

long callFutex(Task &Self, const FutexCall &Call) {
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

// Futexes, which C++ futures, latches and atomic waits reach through syscall().
#include "engine/execution/WaitQueue.h"
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Interceptor.h"

#include <linux/futex.h>

namespace impact::rt {
namespace {

struct FutexCall {
  uint32_t *Word;
  int Command;
  uint32_t Value;
  /// A count, for the commands that have no timeout.
  const timespec *Time;
  uint32_t *OtherWord;
  uint32_t Bits;
};

long futexForReal(const FutexCall &Call) {
  return systemCall(SYS_futex, Call.Word, Call.Command, Call.Value, Call.Time,
                    Call.OtherWord, Call.Bits);
}

bool isSharedFutex(const FutexCall &Call, const uint32_t *Word) {
  return !(Call.Command & FUTEX_PRIVATE_FLAG) &&
         ThisProcess.SharedMemory.contains(Word);
}

/// A futex operation orders memory, since the atomics around it may be in
/// uninstrumented code.
Operation futexOperation(Task &Self, Action What, const FutexCall &Call,
                         const uint32_t *Word) {
  // A futex has a SyncObject apart from that of the atomic variable at its
  // address, since a store would replace its clock. It even has two: the kernel
  // never matches a private wake-up with a shared wait, nor the reverse.
  constexpr uintptr_t PrivateOffset = 1, SharedOffset = 3;
  Operation Made = operationOn(
      Self, What, Word,
      Call.Command & FUTEX_PRIVATE_FLAG ? PrivateOffset : SharedOffset);
  Made.Orders = true;
  return Made;
}

/// Returns 0 if the word has the value, -EAGAIN if not, or the error for a bad
/// address. A requeue of no waiters does just that, where a load would crash.
long compareFutex(const uint32_t *Word, uint32_t Value) {
  return systemCall(SYS_futex, Word, FUTEX_CMP_REQUEUE_PRIVATE, 0, 0, Word,
                    Value);
}

/// The counts of a call, as the kernel reads them.
int firstCount(const FutexCall &Call) { return static_cast<int>(Call.Value); }
int secondCount(const FutexCall &Call) {
  return static_cast<int>(addressOf(Call.Time));
}
/// The kernel checks the count only after each wake-up, so it wakes one waiter
/// even for a count of zero or less. A requeue does not have that quirk.
int atLeastOne(int Count) { return max(Count, 1); }

long waitOnFutex(Task &Self, const FutexCall &Call, bool IsAbsolute) {
  Operation Begin = futexOperation(Self, Action::Wait, Call, Call.Word);
  approach(Self, Begin);
  const format::ScriptStep *Step = engine().dictatedStep(Self);
  long Refusal = compareFutex(Call.Word, Call.Value);
  if (Step && (Refusal == 0 || Refusal == -EAGAIN))
    Refusal = Step->Flags & Event::Failed ? -EAGAIN : 0;
  Begin.Flags |= Refusal ? Event::Failed : 0;
  commit(Self, Begin);
  if (Refusal)
    return Refusal;

  Operation Wake = futexOperation(Self, Action::Wake, Call, Call.Word);
  Deadline Limit{Call.Time, Call.Command & FUTEX_CLOCK_REALTIME
                                ? CLOCK_REALTIME
                                : CLOCK_MONOTONIC};
  QueueWait How{
      IsAbsolute ? Limit.virtualTime() : virtualTimeAfter(Call.Time),
      uint8_t(Wait::Interruptible | (Call.Time ? 0 : Wait::Restartable)),
      isSharedFutex(Call, Call.Word), IsAbsolute ? Call.Bits : UINT32_MAX};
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

Operation wakeOperation(Task &Self, const FutexCall &Call, const uint32_t *Word,
                        int Count) {
  return futexOperation(Self, Count > 1 ? Action::Broadcast : Action::Signal,
                        Call, Word);
}

/// Spends what is left of a count on the waiters of other processes.
long wakeInKernel(const FutexCall &Call, const uint32_t *Word, long Left,
                  uint32_t Bits = UINT32_MAX) {
  if (Left <= 0 || !isSharedFutex(Call, Word))
    return 0;
  return max(systemCall(SYS_futex, Word, FUTEX_WAKE_BITSET, Left, 0, 0, Bits),
             0L);
}

long wakeFutex(Task &Self, const FutexCall &Call, uint32_t Bits) {
  int Count = atLeastOne(firstCount(Call));
  Operation Signal = wakeOperation(Self, Call, Call.Word, Count);
  approach(Self, Signal);
  long Woken = engine().wake(Self, Signal, Count, Bits);
  return Woken == Engine::KernelWakes
             ? futexForReal(Call)
             : Woken + wakeInKernel(Call, Call.Word, Count - Woken, Bits);
}

long requeueFutex(Task &Self, const FutexCall &Call, bool Compares) {
  int ToWake = firstCount(Call), ToMove = secondCount(Call);
  Operation Signal = wakeOperation(Self, Call, Call.Word, ToWake);
  approach(Self, Signal);
  long Refusal = Compares ? compareFutex(Call.Word, Call.Bits) : 0;
  long Woken = engine().wake(Self, Signal, Refusal ? 0 : ToWake);
  if (Woken == Engine::KernelWakes)
    return futexForReal(Call);
  if (Refusal)
    return Refusal;
  SyncObject &Other =
      *futexOperation(Self, Action::Wait, Call, Call.OtherWord).Sync;
  long Moved = moveWaiters(Signal.Sync->Queue, Other.Queue, ToMove);
  long InKernel =
      isSharedFutex(Call, Call.Word)
          ? systemCall(SYS_futex, Call.Word, FUTEX_REQUEUE, ToWake - Woken,
                       ToMove - Moved, Call.OtherWord)
          : 0;
  return Woken + Moved + max(InKernel, 0L);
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
  int Count = atLeastOne(firstCount(Call));
  int OtherCount = atLeastOne(secondCount(Call));
  Operation First = wakeOperation(Self, Call, Call.Word, Count);
  Operation Second = wakeOperation(Self, Call, Call.OtherWord, OtherCount);
  Second.KeepsTurn = true;
  First.Changed = true;
  approach(Self, First);
  long Woken = engine().wake(Self, First, Count);
  if (Woken == Engine::KernelWakes) {
    perform(Self, Second);
    return futexForReal(Call);
  }
  if (!changeAndCompare(*Call.OtherWord, Call.Bits))
    OtherCount = 0;
  approach(Self, Second);
  long OthersWoken = engine().wake(Self, Second, OtherCount);
  return Woken + wakeInKernel(Call, Call.Word, Count - Woken) + OthersWoken +
         wakeInKernel(Call, Call.OtherWord, OtherCount - OthersWoken);
}

/// The kernel hands a priority-inheriting futex over by writing its word, so
/// these order memory as an atomic operation on the word would.
long callInheritingFutex(Task &Self, const FutexCall &Call, bool Unlocks) {
  if (Unlocks)
    orderSilently(Self, Action::Release, addressOf(Call.Word));
  long Result = futexForReal(Call);
  if (!Unlocks && Result == 0)
    orderSilently(Self, Action::Acquire, addressOf(Call.Word));
  return Result;
}

bool isFutexWord(const uint32_t *Word) {
  return Word && addressOf(Word) % sizeof *Word == 0;
}

/// Which commands take FUTEX_CLOCK_REALTIME depends on the kernel's version. So
/// try the command on a word that nobody waits on, and that has another value.
bool kernelTakesCommand(const FutexCall &Call) {
  uint32_t Spare = 0;
  return !(Call.Command & FUTEX_CLOCK_REALTIME) ||
         futexForReal({&Spare, Call.Command, 1, nullptr, &Spare, 1}) != -ENOSYS;
}

/// Returns what the kernel would. A call with wrong arguments is left to the
/// kernel, which refuses it at once.
long callFutex(Task &Self, const FutexCall &Call) {
  int Kind = Call.Command & FUTEX_CMD_MASK;
  bool HasBits = Kind == FUTEX_WAIT_BITSET || Kind == FUTEX_WAKE_BITSET;
  if (!isFutexWord(Call.Word) || (HasBits && Call.Bits == 0))
    return futexForReal(Call);
  switch (Kind) {
  case FUTEX_WAIT:
  case FUTEX_WAIT_BITSET:
    if ((!Call.Time || isValidDuration(*Call.Time)) && kernelTakesCommand(Call))
      return waitOnFutex(Self, Call, /*IsAbsolute=*/HasBits);
    break;
  case FUTEX_WAKE:
  case FUTEX_WAKE_BITSET:
    if (kernelTakesCommand(Call))
      return wakeFutex(Self, Call, HasBits ? Call.Bits : UINT32_MAX);
    break;
  case FUTEX_REQUEUE:
  case FUTEX_CMP_REQUEUE:
    if (firstCount(Call) >= 0 && secondCount(Call) >= 0 &&
        isFutexWord(Call.OtherWord) && kernelTakesCommand(Call))
      return requeueFutex(Self, Call, Kind == FUTEX_CMP_REQUEUE);
    break;
  case FUTEX_WAKE_OP:
    if (changeOf(Call.Bits) <= FUTEX_OP_XOR &&
        comparisonOf(Call.Bits) <= FUTEX_OP_CMP_GE &&
        isFutexWord(Call.OtherWord) &&
        compareFutex(Call.OtherWord, 0) != -EFAULT && kernelTakesCommand(Call))
      return wakeBothFutexes(Self, Call);
    break;
  case FUTEX_LOCK_PI:
  case FUTEX_LOCK_PI2:
  case FUTEX_TRYLOCK_PI:
  case FUTEX_UNLOCK_PI:
    return callInheritingFutex(Self, Call, Kind == FUTEX_UNLOCK_PI);
  default:
    break;
  }
  return futexForReal(Call);
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

IMPACT_SYSTEM_CALL(futex, uint32_t *Word, int Command, uint32_t Value,
                   const timespec *Time, uint32_t *OtherWord, uint32_t Bits) {
  return asLibraryResult(
      callFutex(*CurrentTask, {Word, Command, Value, Time, OtherWord, Bits}));
}

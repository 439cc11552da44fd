// The common part of taking a lock or a semaphore. The real primitive is always
// what is taken. If the engine does the waiting, it only waits until the real
// call would not block.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_ACQUIRE_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_ACQUIRE_H

#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Interceptor.h"
#include "platform/glibc/Attributes.h"

namespace impact::rt {

struct Acquisition {
  /// Reads the real primitive: see Wait::IsOver. Null if the real call returns
  /// at once, as when a task locks a recursive mutex that it holds.
  bool (*IsFree)(const Wait &) = nullptr;
  Deadline Limit;
  bool IsTry = false;
  /// As in Wait.
  uint8_t Flags = 0;
};

/// Whether another process may be using the primitive.
template <typename Primitive> bool isSharedPrimitive(const Primitive *Object) {
  return ThisProcess.SharedMemory.contains(Object) &&
         glibc::isProcessShared(Object);
}

inline bool wasAcquired(int Result) {
  return Result == 0 || Result == EOWNERDEAD;
}

/// `Try` and `Block` call the real function, and return an error number that is
/// EBUSY if the primitive is taken. `Block` takes the deadline, or null.
template <typename TryCall, typename BlockCall>
IMPACT_INLINE int acquire(Task &Self, Operation &Taking, const Acquisition &How,
                          TryCall Try, BlockCall Block) {
  Taking.Flags |= How.IsTry ? Event::Try : 0;
  bool MayWait = !How.IsTry && How.IsFree && How.Limit.isValid();
  Wait Until{How.IsFree, reinterpret_cast<const void *>(Taking.Object),
             addressOf(Taking.Sync), MayWait ? How.Limit.virtualTime() : Never,
             How.Flags};
  WaitResult Outcome = approach(Self, Taking, MayWait ? &Until : nullptr);

  int Result = 0;
  if (Outcome == WaitResult::TimedOut || Outcome == WaitResult::Interrupted) {
    Result = Outcome == WaitResult::TimedOut ? ETIMEDOUT : EINTR;
  } else if (MayWait && Outcome == WaitResult::Ready) {
    // The primitive was free, so the try fails only if another process has
    // taken it since.
    while ((Result = Try()) == EBUSY && engine().now() < Until.Deadline) {
      BusyScope Busy(Self);
      engine().pause(Self, Millisecond);
    }
    Result = Result == EBUSY ? ETIMEDOUT : Result;
  } else if (const format::ScriptStep *Step = engine().dictatedStep(Self)) {
    // The script says how this call turns out. Even a successful try must
    // block, since the release before it is announced but may not have happened
    // yet. The real call repeats a failure that does not depend on timing.
    int Refusal = How.IsTry                         ? EBUSY
                  : !MayWait                        ? 0
                  : How.Limit.Time                  ? ETIMEDOUT
                  : How.Flags & Wait::Interruptible ? EINTR
                                                    : 0;
    Result = Step->Flags & Event::Failed && Refusal
                 ? Refusal
                 : Block(How.Limit.isValid() ? nullptr : How.Limit.Time);
  } else if ((Result = Try()) == EBUSY && !How.IsTry) {
    Result = callBlocking(Self, !How.Limit.Time && !(How.Flags & Wait::Outside),
                          [&] { return Block(How.Limit.Time); });
  }
  Taking.Flags |= wasAcquired(Result) ? 0 : Event::Failed;
  return Result;
}

} // namespace impact::rt

#endif

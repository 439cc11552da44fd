// The common course of taking a lock or a semaphore. The real primitive does
// the work in both modes; serial mode only waits until it would not block.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_ACQUIRE_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_ACQUIRE_H

#include "engine/Pause.h"
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Interceptor.h"
#include "policy/Script.h"

namespace impact::rt {

/// Whether the program has memory that another process can see.
extern bool HasSharedMemory;

struct Acquisition {
  /// Reads the real primitive: see Wait::IsOver. Null if the real call returns
  /// at once, as when a thread locks again what it holds.
  bool (*IsFree)(const Wait &) = nullptr;
  Deadline Limit;
  bool IsTry = false;
  /// Of Wait.
  uint8_t Flags = 0;
};

inline bool tookIt(int Result) { return Result == 0 || Result == EOWNERDEAD; }

/// `Try` and `Block` call the real function, and return an error number that is
/// EBUSY if the primitive is taken. `Block` takes the deadline, or null.
template <typename TryCall, typename BlockCall>
IMPACT_INLINE int acquire(Thread &Self, Operation &Taking,
                          const Acquisition &How, TryCall Try,
                          BlockCall Block) {
  Taking.Flags |= How.IsTry ? Event::Try : 0;
  bool MayWait = !How.IsTry && How.IsFree;
  int Refusal = How.IsTry ? EBUSY : ETIMEDOUT;
  int Result = 0;
  if (Serial && MayWait && How.Limit.isValid()) {
    Wait Until{How.IsFree, reinterpret_cast<const void *>(Taking.Object),
               addressOf(Taking.Sync), How.Limit.virtualTime(), How.Flags};
    WaitResult Outcome = approach(Self, Taking, &Until);
    // Only another process can have been quicker.
    while (Outcome == WaitResult::Ready && (Result = Try()) == EBUSY) {
      BusyScope Busy(Self);
      pauseThread(Self, Millisecond);
    }
    if (Outcome != WaitResult::Ready)
      Result = Outcome == WaitResult::TimedOut ? ETIMEDOUT : EINTR;
  } else {
    approach(Self, Taking);
    const format::ScriptStep *Step = Serial ? nullptr : scriptedStep(Self);
    if (Step)
      // The release before it is announced, but may not have happened yet.
      Result = Step->Flags & Event::Failed ? Refusal : Block(nullptr);
    else if ((Result = Try()) == EBUSY && !How.IsTry)
      Result =
          callBlocking(Self, !How.Limit.Time && !(How.Flags & Wait::Outside),
                       [&] { return Block(How.Limit.Time); });
  }
  Taking.Flags |= tookIt(Result) ? 0 : Event::Failed;
  return Result;
}

} // namespace impact::rt

#endif

// What a task may have to wait for before its next event.
#ifndef IMPACT_RT_MODEL_WAIT_H
#define IMPACT_RT_MODEL_WAIT_H

#include "platform/System.h"

namespace impact::rt {

struct Wait {
  enum : uint8_t {
    /// It is a cancellation point.
    Cancellable = 1,
    /// A signal handler ends it.
    Interruptible = 2,
    /// With Interruptible: a handler that has SA_RESTART does not end it.
    Restartable = 4,
    /// IsOver makes a system call, so its answer is kept until something may
    /// have changed in the kernel.
    AsksKernel = 8,
    /// Something outside the process may end it, so it is never a deadlock.
    Outside = 16,
    MayEndSpuriously = 32,
    /// The task has lost the turn, and its thread is in code that Impact cannot
    /// see. The wait is over when the thread comes back.
    Unseen = 64,
  };

  /// Any thread may call it. Null for a sleep, which only its deadline ends.
  bool (*IsOver)(const Wait &) = nullptr;
  /// Two arguments for IsOver.
  const void *Subject = nullptr;
  uint64_t Value = 0;
  /// In virtual time.
  uint64_t Deadline = Never;
  uint8_t Flags = 0;
};

enum class WaitResult : uint8_t {
  /// The wait is over, so the real call will not block.
  Ready,
  TimedOut,
  /// A signal handler ran.
  Interrupted,
  Cancelled,
  Spurious,
  /// The engine leaves waiting to the kernel. The caller makes the real call,
  /// which may block.
  LeftToCaller,
};

/// A wait that is under way, as an Execution keeps it.
struct WaitState {
  bool IsWaiting;
  /// Its deadline has passed.
  bool Expired;
  /// The policy has let it end, with `EarlyEnd`, whenever its task is picked.
  bool MayEndEarly;
  WaitResult EarlyEnd;
  /// The kernel's latest answer to IsOver, and the count of changes in the
  /// kernel when it gave that answer.
  bool KernelSaidOver;
  uint64_t AskedAt;
  Wait Until;

  bool isSleep() const { return IsWaiting && !Until.IsOver; }
  bool hasDeadline() const { return IsWaiting && Until.Deadline != Never; }
  bool has(uint8_t Flags) const { return IsWaiting && Until.Flags & Flags; }
};

} // namespace impact::rt

#endif

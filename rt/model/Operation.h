// An event while it is under way, and what a thread may wait for before it.
#ifndef IMPACT_RT_MODEL_OPERATION_H
#define IMPACT_RT_MODEL_OPERATION_H

#include "impact/format/Hooks.h"
#include "model/SyncObjects.h"
#include "observe/Evidence.h"
#include "platform/System.h"

namespace impact::rt {

/// The event, with what only the runtime needs to know of it.
struct Operation : Event {
  /// The object's record, for the actions that have one.
  SyncObject *Sync;
  /// The other thread of a Create or Join.
  rt::Thread *Peer;
  /// For a Wake or Take: who let the thread go on, if that is known.
  Actor Cause;
  /// 1 + the event's position in the trace, or 0.
  uint32_t Position;
  format::MemoryOrder Order;
  /// A scheduling point, as all are but plain accesses at quiet sites.
  bool IsPoint : 1;
  /// The call refuses misuse with an error, which programs may rely on.
  bool Checked : 1;
  /// The action orders memory although its kind does not, as a futex's does.
  bool Orders : 1;
  /// A lock that its holder may take again.
  bool Reentrant : 1;
  /// The Unlock or Lock inside a condition wait.
  bool IsPartOfWait : 1;
  /// No other thread runs before it.
  bool KeepsTurn : 1;
  /// Other threads may now see something new.
  bool Changed : 1;
};

enum class WaitResult : uint8_t {
  Ready,
  TimedOut,
  /// A signal handler ran.
  Interrupted,
  Cancelled,
  Spurious,
};

/// What keeps a thread from its next event in serial mode.
struct Wait {
  enum : uint8_t {
    Cancellable = 1,
    Interruptible = 2,
    /// Interruptible only by a handler without SA_RESTART.
    Restartable = 4,
    /// IsOver asks the kernel, so it is asked only when something may differ.
    AsksKernel = 8,
    /// Something outside the process may end it: it is never a deadlock.
    Outside = 16,
    MayEndSpuriously = 32,
  };
  /// Any thread may call it. Null for a sleep, which only its deadline ends.
  bool (*IsOver)(const Wait &) = nullptr;
  const void *Subject = nullptr;
  uint64_t Value = 0;
  /// Virtual time.
  uint64_t Deadline = Never;
  uint8_t Flags = 0;
};

} // namespace impact::rt

#endif

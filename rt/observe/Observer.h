// How a detector, a noise maker or a recorder joins the event stream. List it
// in observe/Observers.def.
#ifndef IMPACT_RT_OBSERVE_OBSERVER_H
#define IMPACT_RT_OBSERVE_OBSERVER_H

#include "model/Operation.h"
#include "model/Thread.h"

namespace impact::rt {

/// Callbacks run on the acting thread with Thread::Busy set: in native mode in
/// parallel with each other. Any may be null.
struct Observer {
  enum class Interest : uint8_t {
    /// Its options are off. It is never called again.
    None,
    /// Synchronisation, atomics, and plain accesses at racy sites.
    Points,
    /// Also every other plain access, Allocate, Free and Fence.
    Everything,
  };

  /// Once, when the options are known and there is one thread.
  Interest (*Start)();
  /// The thread stands before the event. It may pause here: see engine/Pause.h.
  void (*Before)(Thread &, const Operation &) = nullptr;
  /// The event counts as done. A thread's first is Start, its last Finish. A
  /// release or a plain access is announced just ahead of the real one, and an
  /// atomic while its object is locked, so do not pause here.
  void (*After)(Thread &, Operation &) = nullptr;
  /// The process exits, or is about to die of a finding.
  void (*End)() = nullptr;
  /// In the child of a fork, where other threads may have held its locks.
  void (*Forked)() = nullptr;
  /// A mapping or a stack is given up. The heap has Allocate and Free instead.
  void (*Unmapped)(uintptr_t Start, size_t Size) = nullptr;
};

} // namespace impact::rt

#endif

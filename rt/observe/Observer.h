// An observer watches the events of a run: a detector, or a recorder. To add
// one, derive a class from Observer, and list it in Observers.h.
#ifndef IMPACT_RT_OBSERVE_OBSERVER_H
#define IMPACT_RT_OBSERVE_OBSERVER_H

#include "model/Settings.h"
#include "model/TaskTable.h"
#include "observe/shadow/Accesses.h"

namespace impact::rt {

/// Which events an observer's before() and after() are called for.
enum class Interest : uint8_t {
  /// Its options are off, and none of its functions is called.
  None,
  /// Scheduling points; but native mode may leave out atomics, and the locks
  /// and unlocks that do not wait. This keeps the fast paths open.
  FastPath,
  /// All scheduling points: synchronisation, atomics, and plain accesses at
  /// sites that are known to race.
  Points,
  /// Also every other plain access, and Allocate, Free and Fence.
  Everything,
};

/// A derived class has `Interest start()`, which is called when the options are
/// known and there is one thread. It redeclares those of the functions below
/// that it needs. They are not virtual, so one that it leaves out costs
/// nothing.
///
/// They run on the acting task's thread, inside the runtime; in native mode, in
/// parallel with each other. The class must be constant-initialised, and have
/// no destructor.
struct Observer {
  /// The task stands before the event. Other tasks may run before it happens.
  void before(Task &, const Operation &) {}
  /// The task is about to go on with the event, on the fast paths too.
  void resumed(Task &, const Operation &) {}
  /// A plain or atomic access, whether or not it is an event. An atomic update
  /// both reads and writes. The hooks leave out an access that the shadow
  /// memory shows to be nothing new.
  void accessed(Task &, const Access &, bool /*Reads*/) {}
  /// The event counts as done. A task's first is Start, and its last Finish.
  /// For a release or a plain access the real one follows at once, and an
  /// atomic's object is locked meanwhile, so this must not wait.
  void after(Task &, Operation &) {}

  /// The task is null for a thread that the runtime does not follow.
  void allocated(Task *, ContextIndex, uintptr_t /*Block*/, size_t /*Size*/) {}
  /// Returns true if the observer has taken the block, and will give it back
  /// itself.
  bool takesFreedBlock(Task *, ContextIndex, uintptr_t /*Block*/) {
    return false;
  }
  /// A mapping or a stack is given up.
  void unmapped(uintptr_t /*Start*/, size_t /*Size*/) {}

  /// The process exits, or is about to die of a finding.
  void end() {}
  /// Visits the locks that must be held across a fork.
  void forEachLock(void (*)(SpinLock &)) {}
  /// In the child of a fork, where a thread that is gone may hold its other
  /// locks.
  void forked() {}
};

} // namespace impact::rt

#endif

// What the rest of the runtime has to do in this run. The engine and the
// observers fill it in while there is one thread, so that nothing else needs to
// ask which mode or which options are in force.
#ifndef IMPACT_RT_MODEL_SETTINGS_H
#define IMPACT_RT_MODEL_SETTINGS_H

#include <cstdint>

namespace impact::rt {

struct RunSettings {
  // From whoever started the run.

  /// A driver reads the evidence.
  bool Driven;
  /// The driver or impact::explore plans further runs from this one. A race is
  /// then only a prediction, and the trace is kept.
  bool Searching;

  // From the engine, and then the observers.

  /// Something needs the vector clocks.
  bool TracksOrder;
  /// Events get their times.
  bool KeepsTimes;
  /// Every synchronisation takes the general path, because something acts
  /// before it or reads its details. Otherwise the fast paths may be used.
  bool AvoidsFastPaths;
  /// An observer wants the events between scheduling points too.
  bool ObservesEveryEvent;
  /// Allocations are followed.
  bool WatchesHeap;
  /// The buffers and descriptors that the C library is given are checked.
  bool ChecksLibraryCalls;
  /// Plain accesses matter to more than the shadow memory.
  bool WatchesEveryAccess;

  // From the engine.

  /// The engine has a say in when an event happens. If not, it is spared the
  /// calls.
  bool SchedulesEvents;
  /// One task runs at a time.
  bool TasksTakeTurns;
  /// The same options and seed give the same run again.
  bool SeedRepeatsRun;
  /// Writes are checked for whether they change anything, to find spin loops.
  bool DetectsChanges;
  /// Atomic reads may be stale: see engine/memory/WeakMemory.h.
  bool ModelsMemory;
  /// See engine/serial/SkimmedSteps.h: steps may be skimmed; and one has been,
  /// so two accesses may be ordered although the vector clocks deny it.
  bool SkimsSteps, MissesOrder;
  /// The running task has used up a time slice since its last other event.
  bool IsComputing;
  /// A race report says when only relaxed atomics order the two accesses.
  bool TracksRelaxedOrder;
  /// Speed matters more than detail. A look at another thread's data costs a
  /// cache miss, so observers of long loops only take samples.
  bool FavoursSpeed;
  /// With no search to say which plain accesses race, each is a scheduling
  /// point for its first so many visits.
  uint32_t VisitsAsPoint;
  /// Shadow memory of at least so many pages is cleared by giving it back.
  uint32_t FewestPagesToDiscard;
  /// The quarantine's share of memory, for each block that it may hold.
  uint32_t QuarantineBytesPerBlock;

  /// Whether the runtime may merge or drop records that no race report needs.
  bool takesShortcuts() const { return FavoursSpeed && !Searching; }
};

extern RunSettings Settings;

} // namespace impact::rt

#endif

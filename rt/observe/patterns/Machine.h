// The state machines that run a pattern, one for each task and byte of memory.
#ifndef IMPACT_RT_OBSERVE_PATTERNS_MACHINE_H
#define IMPACT_RT_OBSERVE_PATTERNS_MACHINE_H

#include "model/Task.h"
#include "observe/patterns/Pattern.h"

namespace impact::rt {

/// In place of a task's index: every task that has not touched the bytes.
constexpr ThreadIndex AnyOtherTask = UINT32_MAX;

struct TrailStep {
  ThreadIndex Thread;
  ContextIndex Where : 24;
  uint32_t Entered : 8;
};

/// A task's state in one pattern, for some bytes of a granule. A task without a
/// machine is in the state of the AnyOtherTask machine, or else in the initial
/// state.
struct Machine {
  Machine *Next;
  ThreadIndex Thread;
  /// SynchronisationLog::Count of its task when it was last brought up to date.
  uint64_t Synchronised;
  uint8_t PatternIndex, Bytes;
  StateIndex State;
  uint8_t Steps;
  /// For the report: the latest accesses that led here from the initial state,
  /// without any loops.
  TrailStep Trail[4];
};

/// A task's synchronisation is an event for all of its machines. Visiting them
/// all would be slow, so it is logged here, and each machine catches up when it
/// is next used. Other threads read this without a lock.
struct SynchronisationLog {
  uint64_t Count;
  /// By trigger: Count after its latest occurrence.
  uint64_t Latest[SynchronisationTriggers];
};

/// Shows an access to one pattern's machines in one granule, and reports a
/// match. `Logs` is by Task::Index.
void stepMachines(const Task &Self, const Operation &Done, const Pattern &Rules,
                  uint8_t PatternIndex, const SynchronisationLog *Logs,
                  Machine *&List, uintptr_t Granule, uint8_t Bytes);

} // namespace impact::rt

#endif

// The state machines that run a pattern, one for each thread and byte of
// memory.
#ifndef IMPACT_RT_OBSERVE_PATTERNS_MACHINE_H
#define IMPACT_RT_OBSERVE_PATTERNS_MACHINE_H

#include "model/Task.h"
#include "observe/patterns/Pattern.h"

namespace impact::rt {

/// Stands for every thread that has not touched the bytes.
constexpr ThreadIndex Bystander = UINT32_MAX;

struct TrailStep {
  ThreadIndex Thread;
  ContextIndex Where : 24;
  uint32_t Entered : 8;
};

/// A thread's state in one pattern, for some bytes of a granule. Where it has
/// none, it is in the bystander's state or else the initial one.
struct Machine {
  Machine *Next;
  ThreadIndex Thread;
  /// SynchronisationLog::Count of its thread when it was last brought up to
  /// date.
  uint64_t Synchronised;
  uint8_t PatternIndex, Bytes;
  StateIndex State;
  uint8_t Steps;
  /// The latest accesses on a path without loops from the initial state.
  TrailStep Trail[4];
};

/// Synchronisation would touch all of a thread's machines, so each catches up
/// when it is next used. Other threads read this without a lock.
struct SynchronisationLog {
  uint64_t Count;
  /// By trigger: Count after its latest occurrence.
  uint64_t Latest[SynchronisationTriggers];
};

/// Shows an access to one pattern's machines in one granule, and reports a
/// match. `Logs` is by thread index.
void stepMachines(const Task &Self, const Operation &Done, const Pattern &Rules,
                  uint8_t PatternIndex, const SynchronisationLog *Logs,
                  Machine *&List, uintptr_t Granule, uint8_t Bytes);

} // namespace impact::rt

#endif

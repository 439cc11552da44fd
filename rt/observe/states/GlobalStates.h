// DIRECT's global states: the data in them for a driver, which has the trace,
// and the whole states for record= and baseline=.
#ifndef IMPACT_RT_OBSERVE_STATES_GLOBALSTATES_H
#define IMPACT_RT_OBSERVE_STATES_GLOBALSTATES_H

#include "observe/Observer.h"

namespace impact::rt {

extern const Observer StateTracker;

/// The step that led to a state.
struct StateStep {
  ThreadIndex Thread;
  ContextIndex Where;
  bool After;
};

/// Returns whether the state is new. It runs on the active thread: in native
/// mode, in parallel.
using StateWatcher = bool (*)(uint64_t Hash, StateStep Step);

/// Call from the Start of an observer listed before StateTracker. Without
/// `NeedsAll`, long loops that show nothing new are sampled in native mode.
void watchStates(StateWatcher Visit, bool NeedsAll);

/// For baseline::Totals.
uint64_t stateRecipe();

} // namespace impact::rt

#endif

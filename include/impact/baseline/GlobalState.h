// The hash of a global state, as the DIRECT method defines it: the active
// thread, every thread's state, and the data that the options add. Baselines
// store the hash, so it must never change.
#ifndef IMPACT_BASELINE_GLOBALSTATE_H
#define IMPACT_BASELINE_GLOBALSTATE_H

#include "impact/format/Event.h"

namespace impact::baseline {

/// There is a state before and after each such event. The actions after Exit
/// have none, since the first baselines were recorded without them.
constexpr bool isObservable(format::Action What) {
  return !format::isPlainAccess(What) && What != format::Action::Allocate &&
         What != format::Action::Fence && What <= format::Action::Exit;
}

/// One thread's term of the hash. Terms are summed, so a step changes only one.
constexpr uint64_t threadTerm(format::ThreadName Thread,
                              format::ContextKey Where, bool After) {
  return format::combine(format::combine(Thread, Where), After);
}

/// `Data` is the Event::State of the active thread's latest event.
constexpr uint64_t stateHash(uint64_t SumOfTerms, format::ThreadName Active,
                             uint64_t Data) {
  return format::combine(format::combine(SumOfTerms, Active), Data);
}

/// For Totals::StateRecipe, from the text of the two options.
inline uint64_t stateRecipe(const char *Parts, const char *Globals) {
  return format::combine(format::hashBytes(Parts, __builtin_strlen(Parts)),
                         format::hashBytes(Globals, __builtin_strlen(Globals)));
}

} // namespace impact::baseline

#endif

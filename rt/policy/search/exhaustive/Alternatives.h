// The classes that one run leads to. Every class is reached from exactly one
// run, so the search need not remember which it has seen.
// docs/internals/exhaustive.md says why.
#ifndef IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_ALTERNATIVES_H
#define IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_ALTERNATIVES_H

#include "policy/search/exhaustive/RunGraph.h"

namespace impact::search {

/// Another way for one step to go.
struct Alternative {
  enum Kind : uint8_t {
    /// It modifies its object just before the earlier step `Other`.
    Overtake,
    /// It reads its object at the place `Other`; or fails there spuriously.
    ReadOlder,
    FailSpuriously,
    /// It takes the variant `Other`.
    Vary,
  };
  Kind What;
  /// The step concerned: an index into the graph's steps, followed by its
  /// pending ones.
  uint32_t Subject;
  uint32_t Other;
};

/// Lists the alternatives of the steps that the run has added to its branch.
/// Some may turn out to be impossible.
void listAlternatives(const RunGraph &Run, const Branch &Asked,
                      Vector<Alternative> &Found);

/// The graph with which the alternative begins. Its last step is the subject,
/// and a step that this has overtaken is pending.
StepGraph graphOf(const RunGraph &Run, const Alternative &Taken);

/// The part of that graph which every class below it has too: the steps that
/// the search has moved or chosen, and all that they need.
StepGraph fixedPartOf(const RunGraph &Run, const Alternative &Taken);
/// The part of a failed run that its last step needs.
StepGraph causeOfEnd(const RunGraph &Run);

} // namespace impact::search

#endif

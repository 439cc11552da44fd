// A summary of a build's runs. It helps to match code that the source alone
// leaves ambiguous.
#ifndef IMPACT_TOOLS_MATCH_TRACES_H
#define IMPACT_TOOLS_MATCH_TRACES_H

#include "match/Chain.h"

namespace impact {

struct Traces {
  struct Step {
    format::ThreadIndex Thread;
    format::ContextKey Where;
  };

  /// Pairs of contexts where a thread performed an action on an object at the
  /// first, and its next such action on that object at the second.
  absl::flat_hash_set<std::pair<format::ContextKey, format::ContextKey>>
      Follows;
  /// The synchronisation events of some runs, by the run's shape: a hash of
  /// which thread did what to which object, regardless of source location.
  absl::flat_hash_map<uint64_t, std::vector<Step>> ByShape;
  size_t StepsKept = 0;

  void add(const Run &Done);
};

} // namespace impact

#endif

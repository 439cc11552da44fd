// What the traces of a build say about which of its contexts are one place.
#ifndef IMPACT_TOOLS_MATCH_TRACES_H
#define IMPACT_TOOLS_MATCH_TRACES_H

#include "match/Chain.h"

#include <llvm/ADT/IntEqClasses.h>

namespace impact {

struct Traces {
  struct Step {
    format::ThreadIndex Thread;
    format::ContextKey Where;
  };

  /// A thread did something to an object at the first context, and next did the
  /// same to it at the second.
  absl::flat_hash_set<std::pair<format::ContextKey, format::ContextKey>>
      Follows;
  /// The synchronisation of some runs, by a hash of who did what to which
  /// object, wherever in the source that was.
  absl::flat_hash_map<uint64_t, std::vector<Step>> ByShape;
  size_t StepsKept = 0;

  void add(const Run &Done);
};

/// Where runs of both builds go in step, and a thread is at one place in the
/// old build and at another in its stead in the new, those are one place. This
/// settles what the source cannot: look-alike branches that changed sides, or
/// two functions that became one.
void joinInLockstep(const std::vector<Chain> &Chains,
                    PerVersion<const Traces *> Seen,
                    llvm::IntEqClasses &Places);

} // namespace impact

#endif

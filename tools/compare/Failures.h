// Whether a failure of the new build is one that the old build has too.
#ifndef IMPACT_TOOLS_COMPARE_FAILURES_H
#define IMPACT_TOOLS_COMPARE_FAILURES_H

#include "compare/Observations.h"
#include "match/Places.h"

namespace impact {

struct ComparedFailure {
  std::shared_ptr<Failure> Witness;
  /// The contexts of the threads involved, from one of the RawFailures that
  /// share this witness.
  std::vector<format::ContextKey> Parties;
  /// The other build has shown a similar failure.
  bool IsCommon = false;
};

/// Whether a failure of `Side` and one of the other build may be the same bug.
bool areAlike(const Places &Map, Version Side, const RawFailure &Here,
              const RawFailure &There);

/// One for each distinct failure that runs of this build have shown, in order
/// of discovery.
std::vector<ComparedFailure>
compareFailures(const Places &Map, PerVersion<const Observations *> Seen,
                Version Side);

} // namespace impact

#endif

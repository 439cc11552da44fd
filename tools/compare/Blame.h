// Guesses which edit between two builds caused a new behaviour or a failure.
#ifndef IMPACT_TOOLS_COMPARE_BLAME_H
#define IMPACT_TOOLS_COMPARE_BLAME_H

#include "match/Places.h"

namespace impact {

class Blame {
public:
  explicit Blame(const Places &Map);

  /// A sentence that names the likeliest edit: one that is close to the given
  /// contexts of build `Side`, and of a kind that can change the order of
  /// threads.
  std::string causeOf(Version Side,
                      const std::vector<format::ContextKey> &Involved) const {
    return likeliestEdit(Side, Involved, /*NeedsWeakReads=*/false);
  }
  /// The same for a failure of the new build. If its run has weak reads, they
  /// are involved too, and a weaker order is the likeliest kind of edit.
  std::string causeOfFailure(std::vector<format::ContextKey> Involved,
                             const Run &Failed) const;

private:
  struct Edit {
    const MatchedSite *Changed;
    /// Higher for an edit that is less likely to change the order of threads.
    int Cost;
  };
  std::string likeliestEdit(Version Side,
                            const std::vector<format::ContextKey> &Involved,
                            bool NeedsWeakReads) const;
  int distance(const MatchedSite &Changed, Version Side,
               format::ContextKey Key) const;

  const SiteMatch &Match;
  std::vector<Edit> Edits;
};

/// Such as "the call sem_wait(loaded)" or "the write of `limit`".
std::string describeSite(const Site &At);

} // namespace impact

#endif

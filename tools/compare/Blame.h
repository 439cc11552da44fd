// The edit that probably brought a behaviour or a failure about.
#ifndef IMPACT_TOOLS_COMPARE_BLAME_H
#define IMPACT_TOOLS_COMPARE_BLAME_H

#include "match/Places.h"

namespace impact {

class Blame {
public:
  explicit Blame(const Places &Map);

  /// A sentence on the edit nearest to these contexts of one build.
  std::string causeOf(Version Side,
                      const std::vector<format::ContextKey> &Involved) const;

private:
  struct Edit {
    const MatchedSite *Changed;
    /// How unlikely its kind is to change the order of threads.
    int Cost;
  };
  int distance(const MatchedSite &Changed, Version Side,
               format::ContextKey Key) const;

  const SiteMatch &Match;
  std::vector<Edit> Edits;
};

/// "the call sem_wait(loaded)", "the write of `limit`".
std::string describeSite(const Site &At);

} // namespace impact

#endif

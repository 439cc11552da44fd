// The code of one build that has run: in one run, or in all those of a search.
#ifndef IMPACT_TOOLS_COMPARE_EXECUTEDCODE_H
#define IMPACT_TOOLS_COMPARE_EXECUTEDCODE_H

#include "match/Edits.h"

namespace impact {

class ExecutedCode {
public:
  /// `SiteIds` are those of the contexts that the runs had.
  ExecutedCode(const SiteMatch &Match, Version Side,
               const std::vector<uint64_t> &SiteIds);

  /// An edit that no run has come to can have had no effect.
  bool reaches(const Edit &Changed) const;

private:
  void addSilentCallees();
  bool hasRun(const Site *At) const {
    return Sites.contains(Match.find(Side, At->Id));
  }

  const SiteMatch &Match;
  Version Side;
  absl::flat_hash_set<const MatchedSite *> Sites;
  absl::flat_hash_set<const OutlinedFunction *> Functions;
};

} // namespace impact

#endif

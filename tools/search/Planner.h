// Makes whole plans: a strategy's proposal, varied in the ways that help every
// strategy, under the user's options.
#ifndef IMPACT_TOOLS_SEARCH_PLANNER_H
#define IMPACT_TOOLS_SEARCH_PLANNER_H

#include "search/Portfolio.h"
#include "search/Search.h"

namespace impact {

struct Proposal {
  Plan Next;
  /// The member of the portfolio to reward.
  std::optional<size_t> Author = {};
};

class Planner {
public:
  Planner(const SearchOptions &Options, const Knowledge &Known,
          Portfolio &Strategies);

  Plan basePlan();
  Proposal next();
  /// A run ends at its first finding, so a race that has been witnessed would
  /// hide all that lies behind it. Some later plans leave that detector out.
  void lookPastRaces() { PastRaces = true; }

private:
  void vary(Plan &Next);
  bool isWorthRunning(const Plan &Next);

  const SearchOptions &Options;
  const Knowledge &Known;
  Portfolio &Strategies;
  Dice Luck;
  uint64_t Seeds = 0, Proposals = 0;
  bool PastRaces = false;
  absl::flat_hash_set<uint64_t> Tried;
};

} // namespace impact

#endif

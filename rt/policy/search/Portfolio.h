// Shares the runs among strategies, and favours those that find new behaviours.
// This is stride scheduling: each turn advances a strategy's virtual time by
// the inverse of its share, and the one that is furthest behind goes next.
#ifndef IMPACT_RT_POLICY_SEARCH_PORTFOLIO_H
#define IMPACT_RT_POLICY_SEARCH_PORTFOLIO_H

#include "policy/search/Strategy.h"

namespace impact::search {

/// A strategy's place in its portfolio, in the order of Portfolio::add.
using StrategyIndex = uint32_t;
inline constexpr StrategyIndex NoStrategy = UINT32_MAX;

class Portfolio {
public:
  /// Takes ownership of the strategy. The share must be positive.
  void add(Strategy *Added, double Share);
  /// Adds those of Strategies.def that suit serial mode and need no driver.
  void addInProcessStrategies();
  bool empty() const { return Members.empty(); }

  /// Returns the strategy that filled in the plan, or NoStrategy if none had
  /// anything to try. `Runs` is for Strategy::weightAfter.
  StrategyIndex propose(const Knowledge &Known, RandomSource &Random,
                        Plan &Next, uint64_t Runs = 0);
  /// Reports whether a run that this strategy planned showed something new.
  void reward(StrategyIndex Author, bool FoundNew);
  void study(const RunView &Done, const Plan *Cause);
  bool hasUntriedPlans(const Knowledge &Known) const;

private:
  struct Member {
    Strategy *Plans;
    double Share;
    /// A moving average of how often its runs showed something new.
    double SuccessRate = 0;
    double VirtualTime = 0;

    /// Success raises a share up to fourfold.
    double stride() const { return 1 / (Share * (1 + 3 * SuccessRate)); }
    void release() { delete Plans; }
  };
  OwnedVector<Member> Members;
  /// The members, as propose() last sorted them.
  OwnedVector<StrategyIndex> Order;
};

} // namespace impact::search

#endif

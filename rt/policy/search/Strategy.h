// A strategy is one way to plan the next run. To add one, write a file with its
// class and its factory, and give it a row in Strategies.def.
#ifndef IMPACT_RT_POLICY_SEARCH_STRATEGY_H
#define IMPACT_RT_POLICY_SEARCH_STRATEGY_H

#include "platform/Allocated.h"
#include "policy/search/Knowledge.h"
#include "policy/search/Plan.h"
#include "policy/search/RandomSource.h"

namespace impact::search {

class Strategy : public rt::Allocated {
public:
  virtual ~Strategy() = default;

  /// Adds holds, a picker or other settings to a plan that has its seed and
  /// racy sites. Returns false, with the plan unchanged, if the strategy has
  /// nothing to try just now.
  virtual bool propose(const Knowledge &, RandomSource &, Plan &) = 0;
  /// Shows the strategy a run that is worth a closer look, whichever strategy
  /// planned it. Planner::learn says which runs those are.
  /// `Cause` is the plan that gave it, or null if that is not known.
  virtual void study(const RunView &, const Plan * /*Cause*/) {}
  /// Whether the strategy knows of something that it has yet to try. The search
  /// is not saturated while one does.
  virtual bool hasUntriedPlans(const Knowledge &) const { return false; }
  /// What the strategy's share is multiplied by, in a search that has made so
  /// many runs and has no untried plans.
  virtual double weightAfter(uint64_t /*Runs*/) const { return 1; }
};

/// The caller of a factory owns the strategy.
#define IMPACT_STRATEGY(Name, Factory, Serial, Native) Strategy *Factory();
#include "policy/search/Strategies.def"

} // namespace impact::search

#endif

#include "policy/search/Portfolio.h"

#include "platform/Sorting.h"

namespace impact::search {

void Portfolio::add(Strategy *Added, double Share) {
  Member &New = Members.push({Added, Share});
  // Starting half a stride in lets the larger shares go first.
  New.VirtualTime = New.stride() / 2;
}

void Portfolio::addInProcessStrategies() {
#define IMPACT_STRATEGY(Name, Factory, Serial, Native)                         \
  if constexpr (Serial > 0)                                                    \
    add(Factory(), Serial);
#define IMPACT_DRIVER_STRATEGY(Name, Factory, Serial, Native)
#include "policy/search/Strategies.def"
}

StrategyIndex Portfolio::propose(const Knowledge &Known, RandomSource &Random,
                                 Plan &Next) {
  // By virtual time; of two that are level, the one added first goes first.
  OwnedVector<StrategyIndex> Order;
  for (StrategyIndex Index = 0; Index < Members.size(); ++Index) {
    auto GoesBefore = [&](StrategyIndex Other) {
      return Members[Other].VirtualTime <= Members[Index].VirtualTime;
    };
    rt::insertAt(Order, rt::partitionPoint(Order, GoesBefore), Index);
  }
  for (StrategyIndex Index : Order) {
    Member &Chosen = Members[Index];
    if (!Chosen.Plans->propose(Known, Random, Next))
      continue;
    // A strategy that had nothing to try stays first in line, but it must not
    // save up turns and then take them all at once.
    for (Member &Other : Members)
      Other.VirtualTime = rt::max(Other.VirtualTime, Chosen.VirtualTime);
    Chosen.VirtualTime += Chosen.stride();
    return Index;
  }
  return NoStrategy;
}

void Portfolio::reward(StrategyIndex Author, bool FoundNew) {
  // The rate reflects about the last ten runs.
  constexpr double Decay = 0.9;
  double &Rate = Members[Author].SuccessRate;
  Rate = Decay * Rate + (FoundNew ? 1 - Decay : 0);
}

void Portfolio::study(const RunView &Done, const Plan *Cause) {
  for (Member &Each : Members)
    Each.Plans->study(Done, Cause);
}

bool Portfolio::hasUntriedPlans(const Knowledge &Known) const {
  for (const Member &Each : Members)
    if (Each.Plans->hasUntriedPlans(Known))
      return true;
  return false;
}

} // namespace impact::search

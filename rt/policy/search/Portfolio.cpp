#include "policy/search/Portfolio.h"

namespace impact::search {

void Portfolio::add(Strategy *Added, double Share) {
  Order.push(Members.size());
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
                                 Plan &Next, uint64_t Runs) {
  // By virtual time; of two that are level, the one added first goes first. The
  // order of the last call is nearly right, so this is an insertion sort.
  auto GoesBefore = [&](StrategyIndex One, StrategyIndex Other) {
    double Own = Members[One].VirtualTime, Others = Members[Other].VirtualTime;
    return Own != Others ? Own < Others : One < Other;
  };
  for (uint32_t Sorted = 1; Sorted < Order.size(); ++Sorted)
    for (uint32_t Place = Sorted;
         Place > 0 && GoesBefore(Order[Place], Order[Place - 1]); --Place)
      Order[Place] = rt::exchange(Order[Place - 1], Order[Place]);
  for (StrategyIndex Index : Order) {
    Member &Chosen = Members[Index];
    if (!Chosen.Plans->propose(Known, Random, Next))
      continue;
    // A strategy that had nothing to try stays first in line, but it must not
    // save up turns and then take them all at once.
    for (Member &Other : Members)
      Other.VirtualTime = rt::max(Other.VirtualTime, Chosen.VirtualTime);
    Chosen.VirtualTime += Chosen.stride() / Chosen.Plans->weightAfter(Runs);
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

// A way to choose the next run. To add one, write its file and give it a row in
// Strategies.def.
#ifndef IMPACT_TOOLS_SEARCH_STRATEGY_H
#define IMPACT_TOOLS_SEARCH_STRATEGY_H

#include "search/Dice.h"
#include "search/Knowledge.h"

#include <memory>

namespace impact {

class Strategy {
public:
  virtual ~Strategy() = default;

  /// Adds holds, a script or options to a plan that has its seed and racy
  /// sites. False, with the plan unchanged, if it has nothing to try just now.
  virtual bool propose(const Knowledge &Known, Dice &Luck, Plan &Next) = 0;
  /// Sees the runs worth a closer look, whoever proposed them: those that
  /// showed something new or followed a script, and a sample of the rest.
  virtual void study(const Run &) {}
  /// Whether it knows of something that it has yet to try.
  virtual bool hasLeads(const Knowledge &) const { return false; }
};

#define IMPACT_STRATEGY(Name, Factory, Serial, Native)                         \
  std::unique_ptr<Strategy> Factory();
#include "search/Strategies.def"
#undef IMPACT_STRATEGY

} // namespace impact

#endif

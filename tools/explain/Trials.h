// Tries variations of a failing run, within a budget.
#ifndef IMPACT_TOOLS_EXPLAIN_TRIALS_H
#define IMPACT_TOOLS_EXPLAIN_TRIALS_H

#include "exec/Executor.h"
#include "search/Failure.h"

namespace impact {

struct Trial {
  Plan Cause;
  Run Evidence;
};

class Trials {
public:
  Trials(Executor &Runner, const Failure &Wanted, double Seconds);

  /// The run, if it ends in the same failure.
  std::optional<Trial> fails(Plan Next);
  /// The run, if it ends in none at all.
  std::optional<Run> passes(const Plan &Next);
  /// From then on both give nothing. An error of the executor ends the trials
  /// too: the failure as it was found is still worth reporting.
  bool exhausted() const;

private:
  std::optional<Run> attempt(const Plan &Next);

  Executor &Runner;
  const Failure &Wanted;
  double Deadline;
  unsigned RunsLeft = 600;
};

} // namespace impact

#endif

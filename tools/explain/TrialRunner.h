// Tries variations of a failing run, within a budget.
#ifndef IMPACT_TOOLS_EXPLAIN_TRIALRUNNER_H
#define IMPACT_TOOLS_EXPLAIN_TRIALRUNNER_H

#include "exec/Executor.h"
#include "search/Failure.h"

namespace impact {

/// A plan, and the run that it gave.
struct Trial {
  Plan Cause;
  Run Evidence;
};

class TrialRunner {
public:
  TrialRunner(Executor &Runner, const Failure &Wanted, double Seconds);

  /// Runs the plan, and returns the result if it ends in the wanted failure.
  std::optional<Trial> fails(Plan Next);
  /// Runs the plan, and returns the result if it has no finding.
  std::optional<Run> passes(const Plan &Next);
  /// Whether the budget is used up; fails() and passes() then return nothing.
  /// An error of the executor counts as that too, and is not passed on, because
  /// the original failure is still worth reporting.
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

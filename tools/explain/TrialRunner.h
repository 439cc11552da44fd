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
  TrialRunner(Executor &Runner, const Failure &Wanted, double Seconds,
              unsigned Runs = 600);

  /// Runs the plan, and returns the result if it ends in the wanted failure.
  std::optional<Trial> fails(Plan Next);
  /// Runs the plan, and returns the result if it has no finding.
  std::optional<Run> passes(const Plan &Next);
  /// Whether the budget is used up; the other functions then run nothing.
  /// An error of the executor counts as that too, and is not passed on, because
  /// the original failure is still worth reporting.
  bool exhausted() const;

  /// Runs the plan, whatever comes of it.
  std::optional<Run> attempt(const Plan &Next);
  bool endsAsWanted(const Run &Done) const;
  const Program &program() const { return Runner.program(); }

private:
  Executor &Runner;
  const Failure &Wanted;
  double Deadline;
  unsigned RunsLeft;
};

} // namespace impact

#endif

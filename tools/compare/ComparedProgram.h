// One side of a comparison: a program that can be run, or a baseline.
#ifndef IMPACT_TOOLS_COMPARE_COMPAREDPROGRAM_H
#define IMPACT_TOOLS_COMPARE_COMPAREDPROGRAM_H

#include "compare/Observations.h"
#include "compare/States.h"
#include "compare/Statistics.h"
#include "search/Search.h"

namespace impact {

class ComparedProgram {
public:
  /// Each run increases `TotalRuns`, which both sides share. It must outlive
  /// them.
  static absl::StatusOr<std::unique_ptr<ComparedProgram>>
  start(const Target &What, const SearchOptions &Options, uint64_t &TotalRuns);
  static absl::StatusOr<std::unique_ptr<ComparedProgram>>
  loadBaseline(const std::string &Path);

  /// False for a baseline, which has only what its runs showed.
  bool canRun() const { return Runner != nullptr; }
  const Program &program() const {
    return Runner ? Runner->program() : StoredCode;
  }
  const Observations &seen() const { return Seen; }
  const StateSet &states() const { return States; }
  const Statistics &statistics() const { return Usage; }
  Executor &runner() { return *Runner; }
  Search &search() { return *Searcher; }

  /// Replaces the search's strategy: explore() then runs base plans, each
  /// changed by `Vary`.
  void replaceStrategy(std::function<void(Plan &)> Vary) {
    VaryPlan = std::move(Vary);
  }
  /// Has `Fit` change every plan that is given to run(), before it runs.
  void setPlanAdapter(std::function<void(Plan &)> Fit) {
    AdaptPlan = std::move(Fit);
  }

  /// Takes only the failures from a run that has weak reads. A baseline holds
  /// no more of such runs, since those of release 0.1.0 had none.
  void ignoreWeakRuns() { CountsWeakRuns = false; }

  /// What becomes of a run that is still going at the target's Cutoff.
  enum class AtCutoff { GiveUp, Finish };

  absl::Status explore(Budget Limits);
  /// Whether there are schedules to search. False for a baseline, and once a
  /// search has stopped because the program has only one thread.
  bool hasSchedules() const { return canRun() && !OneThread; }
  /// Runs the plans and records what they show, until secondsNow() passes
  /// `Deadline`. Returns how many ran without diverging from their script.
  absl::StatusOr<size_t> run(std::vector<Plan> Plans, double Deadline,
                             AtCutoff Late = AtCutoff::GiveUp);
  /// Runs a plan without recording what it shows.
  absl::StatusOr<Run> repeat(const Plan &Again);

  /// Adds the runs so far to a baseline file, which need not exist.
  absl::Status addToBaseline(const std::string &Path) const;

private:
  explicit ComparedProgram(StateSet States) : States(std::move(States)) {}
  void learn(const Plan &Cause, const Run &Done);

  std::unique_ptr<Executor> Runner;
  std::unique_ptr<Search> Searcher;
  std::function<void(Plan &)> VaryPlan, AdaptPlan;
  uint64_t *TotalRuns = nullptr;
  Program StoredCode;
  Observations Seen;
  StateSet States;
  Statistics Usage;
  bool OneThread = false, CountsWeakRuns = true;
};

} // namespace impact

#endif

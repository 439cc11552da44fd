// The one implementation of Search. Only the files of this folder know it.
#ifndef IMPACT_TOOLS_SEARCH_PLANSEARCH_H
#define IMPACT_TOOLS_SEARCH_PLANSEARCH_H

#include "policy/search/exhaustive/ExhaustiveSearch.h"
#include "search/HidingLibraries.h"
#include "search/LongLoops.h"
#include "search/ProgramSource.h"
#include "search/Retrier.h"
#include "search/Search.h"
#include "search/Translation.h"

#include <algorithm>
#include <deque>

namespace impact {

class PlanSearch final : public Search {
public:
  PlanSearch(Executor &Runner, SearchOptions Given)
      : Runner(Runner), Options(std::move(Given)), Source(Runner.program()),
        Plans(plannerSettings(Options), &Source),
        Retries(Runner, Options.Runtime, Options.ClientMustPass) {
    if (Options.Exhaustive)
      Exhaustive.emplace(Plans,
                         search::ExhaustiveSettings{
                             Options.Preemptions,
                             Options.Runtime.MaxDelay.value().Nanoseconds});
  }

  absl::Status chooseStrategies() {
    return addStrategies(Plans.strategies(), Options.Strategy,
                         Options.Runtime.searchesSerially());
  }

  void observe(Observer Next) override { Observers.push_back(std::move(Next)); }
  void onFailure(std::function<void(Failure &)> Keep) override {
    KeepFailure = std::move(Keep);
  }
  void focus(const std::vector<uint64_t> &Sites) override {
    Source.addFocus(Sites);
    Plans.knowledge().noteNewFocus();
  }
  Plan basePlan() override {
    return toDriverPlan(Plans.basePlan(), Options.Runtime);
  }
  void suggest(Plan Next) override { Suggested.push_back(std::move(Next)); }

  absl::StatusOr<StopReason> run(const Budget &Limits) override {
    absl::StatusOr<StopReason> Reason = runWithin(Limits);
    if (!Queued.empty())
      Runner.discard();
    if (Exhaustive)
      Exhaustive->takeBack();
    for (; !Queued.empty(); Queued.pop_back())
      if (Queued.back().WasSuggested)
        Suggested.push_front(std::move(Queued.back().Next));
    return Reason;
  }

  void prepare(Plan &Next) const override {
    Retries.prepare(Next);
    if (LostTurn)
      Next.Options.ExpectsLostTurns = true;
  }
  bool isInDoubt(const Plan &Cause, const Run &Done) const override;
  absl::Status settle(Plan &Cause, Run &Done) override;

  void expectRuns(double Left) override {
    if (Exhaustive)
      Exhaustive->expect(Left);
  }

  uint64_t runs() const override { return Runs; }
  const std::vector<Failure> &failures() const override { return Failures; }
  const std::vector<Failure> &fragileFailures() const override {
    return Fragile;
  }
  uint64_t fragileRuns() const override { return FragileRuns; }
  const search::Coverage &coverage() const override { return Plans.coverage(); }
  bool saturated() const override {
    return Exhaustive ? Exhaustive->isFinished()
                      : Suggested.empty() && Plans.saturated();
  }
  bool isExhaustive() const override { return Exhaustive.has_value(); }
  search::ExhaustiveStatus exhaustiveStatus() const override {
    return Exhaustive->status();
  }
  std::vector<RacePrediction> unconfirmedRaces() const override;
  std::vector<std::string> warnings() const override;
  std::optional<std::string> loopNote() const override { return Loops.note(); }

private:
  /// The plans of runs 50, 500, 5,000 and so on are run a second time, to check
  /// that the program is deterministic.
  static constexpr uint64_t FirstRepeat = 50;

  struct QueuedPlan {
    Plan Next;
    search::PlanOrigin Origin = {};
    /// The search library's form of the plan, if it comes from there.
    std::optional<search::Plan> Proposed = {};
    bool WasSuggested = false;
    /// The earlier result of the same plan, to compare with.
    std::optional<Run> Original = {};
    /// checkRepeat() may choose to repeat this plan, and then needs its trace.
    bool MayBeRepeated = false;
  };

  absl::StatusOr<StopReason> runWithin(const Budget &Limits);
  absl::Status fillQueue(uint64_t LastRun);
  std::optional<QueuedPlan> nextPlan();
  void learn(const QueuedPlan &From, Run &Done, uint64_t LastRun);
  bool hasNothingLeft(const Budget &Limits) const;
  absl::Status submit(const QueuedPlan &Entry);
  absl::StatusOr<Run> collect();
  void checkRepeat(const QueuedPlan &From, const Run &Done, uint64_t LastRun);

  // These are in Settling.cpp, with isInDoubt() and settle().
  absl::Status settleAmongQueued(Plan &Cause, Run &Done);
  bool isKnownFragile(const Run &Failed) const {
    FailureSignature Signature = signatureOf(Runner.program(), Failed);
    return std::any_of(Fragile.begin(), Fragile.end(), [&](const auto &Each) {
      return Each.Signature == Signature;
    });
  }
  absl::Status settleFragile(Plan &Cause, Run &Done);
  void recordFailure(Plan Cause, Run Failed, uint64_t RunNumber);

  Executor &Runner;
  SearchOptions Options;
  ProgramSource Source;
  search::Planner Plans;
  std::optional<search::ExhaustiveSearch> Exhaustive;
  Retrier Retries;
  HidingLibraries Hiding;
  LongLoops Loops;
  std::function<void(Failure &)> KeepFailure;
  std::vector<Observer> Observers;
  std::deque<Plan> Suggested;
  std::deque<QueuedPlan> Queued;
  std::optional<QueuedPlan> Repeat;
  std::vector<Failure> Failures, Fragile;
  /// Warnings that a seed or a replay may not give the same run again.
  std::optional<std::string> Divergence, LostTurn;
  std::optional<uint64_t> ReferenceOutput;
  uint64_t Runs = 0, FragileRuns = 0, NextRepeat = FirstRepeat;
  bool SawChoices = false;
};

} // namespace impact

#endif

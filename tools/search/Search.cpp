#include "search/Search.h"

#include "policy/search/Planner.h"
#include "search/Divergence.h"
#include "search/ProgramSource.h"
#include "search/Translation.h"
#include "support/Interrupt.h"
#include "support/Status.h"

#include <algorithm>
#include <deque>
#include <set>

namespace impact {
namespace {

/// The first runs teach the most, so each waits for the one before.
constexpr uint64_t LearningRuns = 3;
/// This run's plan is run again, to check that the program is deterministic. So
/// is that of every tenfold run after it.
constexpr uint64_t FirstRepeat = 50;

search::PlannerSettings plannerSettings(const SearchOptions &Options) {
  return {.Seed = Options.Seed,
          .Shard = Options.Shard,
          .Shards = Options.Shards,
          .AddsVariations = Options.Runtime.searchesSerially(),
          .DetectsRaces = Options.Runtime.Detect.value().Race,
          .PickerIsFixed = Options.Runtime.Picker.isSet(),
          .EarlyTimeouts = Options.EarlyTimeouts,
          .SpuriousWakeups = Options.SpuriousWakeups,
          .Skim = Options.Skims};
}

class PlanSearch final : public Search {
public:
  PlanSearch(Executor &Runner, SearchOptions Given)
      : Runner(Runner), Options(std::move(Given)), Source(Runner.program()),
        Plans(plannerSettings(Options), &Source) {}

  absl::Status chooseStrategies() {
    return addStrategies(Plans.strategies(), Options.Strategy,
                         Options.Runtime.searchesSerially());
  }

  void observe(Observer Next) override { Observers.push_back(std::move(Next)); }
  void focus(const std::vector<uint64_t> &Sites) override {
    Source.addFocus(Sites);
    Plans.knowledge().noteNewFocus();
  }
  void addRacySites(const std::vector<uint64_t> &Sites) override {
    for (uint64_t Site : Sites)
      Plans.knowledge().addRacySite(Site);
  }
  Plan basePlan() override {
    return toDriverPlan(Plans.basePlan(), Options.Runtime);
  }
  void suggest(Plan Next) override { Suggested.push_back(std::move(Next)); }

  absl::StatusOr<StopReason> run(const Budget &Limits) override {
    absl::StatusOr<StopReason> Reason = runWithin(Limits);
    if (!Queued.empty())
      Runner.discard();
    for (; !Queued.empty(); Queued.pop_back())
      if (Queued.back().WasSuggested)
        Suggested.push_front(std::move(Queued.back().Next));
    return Reason;
  }

  uint64_t runs() const override { return Runs; }
  const std::vector<Failure> &failures() const override { return Failures; }
  const search::Coverage &coverage() const override { return Plans.coverage(); }
  bool saturated() const override {
    return Suggested.empty() && Plans.saturated();
  }
  std::vector<uint64_t> racySites() const override {
    search::View<uint64_t> Sites = Plans.knowledge().racySites();
    return {Sites.begin(), Sites.end()};
  }
  std::vector<std::pair<format::ContextKey, format::ContextKey>>
  unconfirmedRaces() const override;
  std::vector<std::string> warnings() const override { return Warnings; }

private:
  struct Job {
    Plan Next;
    search::StrategyIndex Author = search::NoStrategy;
    bool WasSuggested = false;
    /// The earlier result of the same plan, to compare with.
    std::optional<Run> Original = {};
  };

  absl::StatusOr<StopReason> runWithin(const Budget &Limits);
  Job nextJob();
  void checkRepeat(const Job &From, const Run &Done, uint64_t LastRun);
  void recordFailure(Plan Cause, Run Failed);

  Executor &Runner;
  SearchOptions Options;
  ProgramSource Source;
  search::Planner Plans;
  std::vector<Observer> Observers;
  std::deque<Plan> Suggested;
  std::deque<Job> Queued;
  std::optional<Job> Repeat;
  std::vector<Failure> Failures;
  std::vector<std::string> Warnings;
  std::optional<uint64_t> ReferenceOutput;
  uint64_t Runs = 0, NextRepeat = FirstRepeat;
  bool SawThreads = false;
};

absl::StatusOr<StopReason> PlanSearch::runWithin(const Budget &Limits) {
  double Deadline = secondsNow() + Limits.Seconds;
  uint64_t LastRun = Limits.Runs == 0 || Limits.Runs > UINT64_MAX - Runs
                         ? UINT64_MAX
                         : Runs + Limits.Runs;
  unsigned Jobs = Runner.target().Jobs;
  while (true) {
    // Two plans for each job are queued, so that no job idles while this thread
    // learns from a run.
    size_t Depth = Jobs == 1 || Runs < LearningRuns ? 1 : 2 * Jobs;
    while (Queued.size() < Depth && Runs + Queued.size() < LastRun) {
      Queued.push_back(nextJob());
      IMPACT_RETURN_IF_ERROR(Runner.submit(Queued.back().Next));
    }
    if (!Runner.awaitInTime()) {
      if (Runs == 0)
        return failure(NoRunInTime, "; give a longer one, or a shorter "
                                    "--timeout to have a hang reported");
      return StopReason::Time;
    }
    IMPACT_ASSIGN_OR_RETURN(Run Done, Runner.collect());
    Job From = std::move(Queued.front());
    Queued.pop_front();
    ++Runs;
    SawThreads |= Done.Threads.size() > 1;

    if (Options.CompareOutput && !ReferenceOutput && Done.Findings.empty())
      ReferenceOutput = Done.OutputHash;
    checkOutput(Done, ReferenceOutput);
    Plans.learn({From.Author, From.Next.RacySites.size(),
                 !From.Next.Follow.Steps.empty()},
                viewOf(Done));
    checkRepeat(From, Done, LastRun);
    for (const Observer &Each : Observers)
      Each(From.Next, Done);
    if (!Done.Findings.empty()) {
      recordFailure(std::move(From.Next), std::move(Done));
      if (!Options.KeepGoing)
        return StopReason::Finding;
    }

    if (Runs == LastRun)
      return StopReason::Runs;
    // A program with one thread has only one schedule.
    if (!SawThreads && Runs >= LearningRuns)
      return StopReason::Saturated;
    if (Limits.UntilSaturated && Runs >= Limits.LeastRuns && saturated())
      return StopReason::Saturated;
    if (Limits.Seconds > 0 && secondsNow() >= Deadline)
      return StopReason::Time;
  }
}

PlanSearch::Job PlanSearch::nextJob() {
  if (!Suggested.empty()) {
    Job Result{.Next = std::move(Suggested.front()), .WasSuggested = true};
    Suggested.pop_front();
    return Result;
  }
  if (Repeat)
    return *std::exchange(Repeat, std::nullopt);
  search::Proposal Proposed = Plans.next();
  return {toDriverPlan(Proposed.Next, Options.Runtime), Proposed.Origin.Author};
}

void PlanSearch::checkRepeat(const Job &From, const Run &Done,
                             uint64_t LastRun) {
  if (!Warnings.empty() || !From.Next.Options.searchesSerially() ||
      !Done.Findings.empty())
    return;
  if (From.Original) {
    if (auto Warning =
            describeDivergence(Runner.program(), *From.Original, Done))
      Warnings.push_back(*Warning);
    return;
  }
  // If the budget ends before the first check, the last run is used for it.
  bool LastChance = NextRepeat == FirstRepeat && Runs > LearningRuns &&
                    Runs + Queued.size() + 1 == LastRun;
  if (Runs >= NextRepeat || LastChance) {
    Repeat = Job{.Next = From.Next, .Original = Done};
    NextRepeat *= 10;
  }
}

void PlanSearch::recordFailure(Plan Cause, Run Failed) {
  FailureSignature Signature = signatureOf(Runner.program(), Failed);
  if (Signature.Kind == format::FindingKind::DataRace)
    Plans.lookPastRaces();
  for (Failure &Earlier : Failures) {
    if (Earlier.Signature == Signature) {
      ++Earlier.Count;
      return;
    }
  }
  Failures.push_back({std::move(Signature), std::move(Cause), std::move(Failed),
                      Runs, 1, ReferenceOutput});
}

std::vector<std::pair<format::ContextKey, format::ContextKey>>
PlanSearch::unconfirmedRaces() const {
  std::vector<std::pair<format::ContextKey, format::ContextKey>> Result;
  if (!Options.Runtime.Detect.value().Race)
    return Result;
  std::set<std::set<Location>> Listed;
  for (const Failure &Each : Failures)
    if (Each.Signature.Kind == format::FindingKind::DataRace)
      Listed.emplace(Each.Signature.Places.begin(),
                     Each.Signature.Places.end());
  const Program &Code = Runner.program();
  for (const search::PredictedRace &Race : Plans.knowledge().races())
    if (Listed.insert({Code.locate(Race.Earlier), Code.locate(Race.Later)})
            .second)
      Result.emplace_back(Race.Earlier, Race.Later);
  return Result;
}

} // namespace

absl::StatusOr<std::unique_ptr<Search>> Search::create(Executor &Runner,
                                                       SearchOptions Options) {
  auto Result = std::make_unique<PlanSearch>(Runner, std::move(Options));
  IMPACT_RETURN_IF_ERROR(Result->chooseStrategies());
  return Result;
}

} // namespace impact

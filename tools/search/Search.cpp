#include "search/Search.h"

#include "policy/search/Planner.h"
#include "search/Divergence.h"
#include "search/HidingLibraries.h"
#include "search/LongLoops.h"
#include "search/ProgramSource.h"
#include "search/Retrier.h"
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

class PlanSearch final : public Search {
public:
  PlanSearch(Executor &Runner, SearchOptions Given)
      : Runner(Runner), Options(std::move(Given)), Source(Runner.program()),
        Plans(plannerSettings(Options), &Source),
        Retries(Runner, Options.Runtime, Options.ClientMustPass) {}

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

  void prepare(Plan &Next) const override {
    Retries.prepare(Next);
    if (LostTurn)
      Next.Options.ExpectsLostTurns = true;
  }
  bool isInDoubt(const Plan &Cause, const Run &Done) const override;
  absl::Status settle(Plan &Cause, Run &Done) override;

  uint64_t runs() const override { return Runs; }
  const std::vector<Failure> &failures() const override { return Failures; }
  const std::vector<Failure> &fragileFailures() const override {
    return Fragile;
  }
  uint64_t fragileRuns() const override { return FragileRuns; }
  const search::Coverage &coverage() const override { return Plans.coverage(); }
  bool saturated() const override {
    return Suggested.empty() && Plans.saturated();
  }
  std::vector<uint64_t> racySites() const override {
    search::View<uint64_t> Sites = Plans.knowledge().racySites();
    return {Sites.begin(), Sites.end()};
  }
  std::vector<RacePrediction> unconfirmedRaces() const override;
  std::vector<std::string> warnings() const override;
  std::optional<std::string> loopNote() const override { return Loops.note(); }

private:
  struct Job {
    Plan Next;
    search::PlanOrigin Origin = {};
    /// The search library's form of the plan, if it comes from there.
    std::optional<search::Plan> Proposed = {};
    bool WasSuggested = false;
    /// The earlier result of the same plan, to compare with.
    std::optional<Run> Original = {};
    /// Whether its run may become such an earlier result.
    bool MayBeRepeated = false;
  };

  absl::StatusOr<StopReason> runWithin(const Budget &Limits);
  Job nextJob();
  absl::Status submit(const Job &Next);
  absl::StatusOr<Run> collect();
  void checkRepeat(const Job &From, const Run &Done, uint64_t LastRun);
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
  Retrier Retries;
  HidingLibraries Hiding;
  LongLoops Loops;
  std::function<void(Failure &)> KeepFailure;
  std::vector<Observer> Observers;
  std::deque<Plan> Suggested;
  std::deque<Job> Queued;
  std::optional<Job> Repeat;
  std::vector<Failure> Failures, Fragile;
  /// Warnings that runs need not repeat.
  std::optional<std::string> Divergence, LostTurn;
  std::optional<uint64_t> ReferenceOutput;
  uint64_t Runs = 0, FragileRuns = 0, NextRepeat = FirstRepeat;
  bool SawChoices = false;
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
      Job &Added = Queued.emplace_back(nextJob());
      if (!Added.Original)
        prepare(Added.Next);
      uint64_t Number = Runs + Queued.size();
      Added.MayBeRepeated =
          Number >= NextRepeat ||
          (NextRepeat == FirstRepeat && Number + Depth >= LastRun);
      IMPACT_RETURN_IF_ERROR(submit(Added));
    }
    if (!Runner.awaitInTime()) {
      if (Runs == 0)
        return failure(NoRunInTime, "; give a longer one, or a shorter "
                                    "--timeout to have a hang reported");
      return StopReason::Time;
    }
    IMPACT_ASSIGN_OR_RETURN(Run Done, collect());
    Job From = std::move(Queued.front());
    Queued.pop_front();
    FragileRuns += search::seeksFragile(From.Next.Aim);
    IMPACT_RETURN_IF_ERROR(settleAmongQueued(From.Next, Done));
    ++Runs;
    SawChoices |= Done.hasOtherSchedules();

    if (Options.CompareOutput && !ReferenceOutput && Done.Findings.empty() &&
        !Done.WasBeyondLimits)
      ReferenceOutput = Done.OutputHash;
    Plans.learn(From.Origin, viewOf(Done),
                From.Proposed ? &*From.Proposed : nullptr);
    Hiding.learn(Done);
    Loops.learn(Runner.program(), Done, From.Origin.WantsLongTrace);
    checkRepeat(From, Done, LastRun);
    for (const Observer &Each : Observers)
      Each(From.Next, Done);
    if (!Done.Findings.empty()) {
      recordFailure(std::move(From.Next), std::move(Done), Runs);
      if (!Options.KeepGoing)
        return StopReason::Finding;
    }

    if (Runs == LastRun)
      return StopReason::Runs;
    if (!SawChoices && Runs >= LearningRuns)
      return StopReason::Saturated;
    if (Limits.UntilSaturated && Runs >= Limits.LeastRuns && saturated())
      return StopReason::Saturated;
    if (Limits.Seconds > 0 && secondsNow() >= Deadline)
      return StopReason::Time;
  }
}

PlanSearch::Job PlanSearch::nextJob() {
  if (!Suggested.empty()) {
    search::PlanOrigin Origin = originOf(Suggested.front());
    Job Result{.Next = std::move(Suggested.front()),
               .Origin = Origin,
               .WasSuggested = true};
    Suggested.pop_front();
    return Result;
  }
  if (Repeat)
    return *std::exchange(Repeat, std::nullopt);
  search::Proposal Proposed = Plans.next();
  return {toDriverPlan(Proposed.Next, Options.Runtime), Proposed.Origin,
          std::move(Proposed.Next)};
}

/// Copying a long trace takes a good part of the time of its run, so that is
/// left out if nothing will look at it.
absl::Status PlanSearch::submit(const Job &Next) {
  Plan Sent = Next.Next;
  // Whether the output differs is known only after the run has been read.
  if (!Options.ObservesTraces && !Options.CompareOutput && !Next.Original &&
      !Next.MayBeRepeated)
    Sent.NeedsTrace = [this, Origin = Next.Origin](const Run &Done) {
      return Plans.needsTrace(Origin, viewOf(Done));
    };
  return Runner.submit(std::move(Sent));
}

/// A run that goes beyond the limits of the search may exceed Impact's too, as
/// when a timer starts threads for hours. That must not end the search.
absl::StatusOr<Run> PlanSearch::collect() {
  absl::StatusOr<Run> Done = Runner.collect();
  if (Done.ok() || absl::IsCancelled(Done.status()) ||
      Queued.front().Next.Aim == search::Purpose::Search)
    return Done;
  Plans.stopSeekingFragile();
  return Run{};
}

bool PlanSearch::isInDoubt(const Plan &Cause, const Run &Done) const {
  if (Cause.Aim == search::Purpose::Search)
    return Retries.isInDoubt(Cause, Done);
  return search::seeksFragile(Cause.Aim) && !Done.Findings.empty() &&
         !isKnownFragile(Done);
}

absl::Status PlanSearch::settleAmongQueued(Plan &Cause, Run &Done) {
  checkOutput(Done, ReferenceOutput);
  if (Queued.empty() || !isInDoubt(Cause, Done))
    return settle(Cause, Done);
  Runner.discard();
  IMPACT_RETURN_IF_ERROR(settle(Cause, Done));
  for (const Job &Each : Queued)
    IMPACT_RETURN_IF_ERROR(submit(Each));
  return absl::OkStatus();
}

absl::Status PlanSearch::settle(Plan &Cause, Run &Done) {
  if (!LostTurn)
    LostTurn = describeLostTurn(Runner.program(), Done);
  if (Cause.Aim == search::Purpose::Search) {
    if (Retries.isInDoubt(Cause, Done))
      IMPACT_RETURN_IF_ERROR(Retries.retry(Cause, Done, ReferenceOutput));
    Retries.learn(Done);
    return absl::OkStatus();
  }
  Done.WasBeyondLimits = true;
  if (Done.Findings.empty())
    return absl::OkStatus();
  // A sleep orders nothing, so a race is one without the stall too.
  if (Done.Findings[0].Kind == format::FindingKind::DataRace &&
      Cause.Aim != search::Purpose::SpuriousWakeups) {
    Cause.Aim = search::Purpose::Witness;
    Done.Findings.resize(1);
    return absl::OkStatus();
  }
  if (search::seeksFragile(Cause.Aim))
    return settleFragile(Cause, Done);
  Done.Findings.clear();
  return absl::OkStatus();
}

/// The run has failed.
absl::Status PlanSearch::settleFragile(Plan &Cause, Run &Done) {
  // Further hangs would take the whole budget.
  if (Done.Findings[0].Kind == format::FindingKind::Timeout)
    Plans.stopSeekingFragile();
  if (!isKnownFragile(Done)) {
    // The failure may have nothing to do with what the run was allowed.
    Plan Within = Cause;
    Within.Aim = search::Purpose::Search;
    Within.Options.MaxDelay = Options.Runtime.MaxDelay;
    if (Cause.Aim == search::Purpose::SpuriousWakeups)
      Within.Options.SpuriousWakeups.reset();
    IMPACT_ASSIGN_OR_RETURN(Run Again, Runner.run(Within));
    checkOutput(Again, ReferenceOutput);
    IMPACT_RETURN_IF_ERROR(settle(Within, Again));
    if (!Again.Findings.empty()) {
      Cause = std::move(Within);
      Done = std::move(Again);
      return absl::OkStatus();
    }
    if (Retries.isInDoubt(Cause, Done))
      IMPACT_RETURN_IF_ERROR(Retries.retry(Cause, Done, ReferenceOutput));
  }
  if (!Done.Findings.empty())
    recordFailure(Cause, Done, Runs + 1);
  Done.Findings.clear();
  Done.WasBeyondLimits = true;
  return absl::OkStatus();
}

void PlanSearch::checkRepeat(const Job &From, const Run &Done,
                             uint64_t LastRun) {
  if (Divergence || LostTurn || !From.Next.Options.searchesSerially() ||
      !Done.Findings.empty() || Done.WasBeyondLimits)
    return;
  // A replay of such a run goes by its inputs, and not by its seed.
  if (Done.Inputs.hasCalls())
    return;
  if (From.Original) {
    Divergence = describeDivergence(Runner.program(), *From.Original, Done);
    return;
  }
  // If the budget ends before the first check, the last run is used for it.
  bool LastChance = NextRepeat == FirstRepeat && Runs > LearningRuns &&
                    Runs + Queued.size() + 1 == LastRun;
  if (From.MayBeRepeated && (Runs >= NextRepeat || LastChance)) {
    Repeat =
        Job{.Next = From.Next, .Origin = originOf(From.Next), .Original = Done};
    NextRepeat *= 10;
  }
}

void PlanSearch::recordFailure(Plan Cause, Run Failed, uint64_t RunNumber) {
  FailureSignature Signature = signatureOf(Runner.program(), Failed);
  auto IsSame = [&](const Failure &Each) {
    return Each.Signature == Signature;
  };
  bool IsFinding = !search::seeksFragile(Cause.Aim);
  std::vector<Failure> &Known = IsFinding ? Failures : Fragile;
  if (auto Earlier = std::find_if(Known.begin(), Known.end(), IsSame);
      Earlier != Known.end()) {
    ++Earlier->Count;
    return;
  }
  if (IsFinding) {
    Plans.stopSeekingFragile();
    std::erase_if(Fragile, IsSame);
    if (Signature.Kind == format::FindingKind::DataRace)
      Plans.lookPastRaces();
  }
  Known.push_back({std::move(Signature), std::move(Cause), std::move(Failed),
                   RunNumber, 1, ReferenceOutput});
  if (IsFinding && KeepFailure)
    KeepFailure(Known.back());
}

std::vector<std::string> PlanSearch::warnings() const {
  std::vector<std::string> All = Retries.notes();
  for (const std::optional<std::string> &Each : {LostTurn, Divergence})
    if (Each)
      All.push_back(*Each);
  return All;
}

std::vector<RacePrediction> PlanSearch::unconfirmedRaces() const {
  std::vector<RacePrediction> Result;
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
      Result.push_back(
          {Race.Earlier, Race.Later, Hiding.of(Race.Earlier, Race.Later)});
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

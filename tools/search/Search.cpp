#include "search/Search.h"

#include "search/Divergence.h"
#include "search/PlanSearch.h"
#include "support/Interrupt.h"
#include "support/Status.h"

#include <set>

namespace impact {

/// The first runs teach the most, so each waits for the one before.
static constexpr uint64_t LearningRuns = 3;

/// Two plans for each job are queued, so that no job idles while this thread
/// learns from a run.
absl::Status PlanSearch::fillQueue(uint64_t LastRun) {
  unsigned Jobs = Runner.target().Jobs;
  size_t Depth = Jobs == 1 || Runs < LearningRuns ? 1 : 2 * Jobs;
  while (Queued.size() < Depth && Runs + Queued.size() < LastRun) {
    std::optional<QueuedPlan> Next = nextPlan();
    if (!Next)
      break;
    QueuedPlan &Added = Queued.emplace_back(*std::move(Next));
    if (!Added.Original)
      prepare(Added.Next);
    uint64_t Number = Runs + Queued.size();
    Added.MayBeRepeated = Number >= NextRepeat || (NextRepeat == FirstRepeat &&
                                                   Number + Depth >= LastRun);
    IMPACT_RETURN_IF_ERROR(submit(Added));
  }
  return absl::OkStatus();
}

void PlanSearch::learn(const QueuedPlan &From, Run &Done, uint64_t LastRun) {
  if (Options.CompareOutput && !ReferenceOutput && Done.Findings.empty() &&
      !Done.WasBeyondLimits)
    ReferenceOutput = Done.OutputHash;
  Hiding.learn(Done);
  if (Exhaustive) {
    if (!Exhaustive->learn(viewOf(Done))) {
      Done.Findings.clear();
      Done.WasBeyondLimits = true;
    }
    return;
  }
  Plans.learn(From.Origin, viewOf(Done),
              From.Proposed ? &*From.Proposed : nullptr);
  Loops.learn(Runner.program(), Done, From.Origin.WantsLongTrace);
  checkRepeat(From, Done, LastRun);
}

bool PlanSearch::hasNothingLeft(const Budget &Limits) const {
  return !Exhaustive &&
         ((!SawChoices && Runs >= LearningRuns) ||
          (Limits.UntilSaturated && Runs >= Limits.LeastRuns && saturated()));
}

absl::StatusOr<StopReason> PlanSearch::runWithin(const Budget &Limits) {
  double Deadline = secondsNow() + Limits.Seconds;
  auto IsLate = [&] { return Limits.Seconds > 0 && secondsNow() >= Deadline; };
  uint64_t LastRun = Limits.Runs == 0 || Limits.Runs > UINT64_MAX - Runs
                         ? UINT64_MAX
                         : Runs + Limits.Runs;
  while (true) {
    IMPACT_RETURN_IF_ERROR(fillQueue(LastRun));
    // Only an exhaustive search can be without a plan.
    if (Queued.empty() && saturated())
      return StopReason::Exhausted;
    if (Queued.empty()) {
      if (interrupted())
        return absl::CancelledError("interrupted");
      if (IsLate())
        return StopReason::Time;
      continue;
    }
    if (!Runner.awaitInTime()) {
      if (Runs == 0)
        return failure(NoRunInTime, "; give a longer one, or a shorter "
                                    "--timeout to have a hang reported");
      return StopReason::Time;
    }
    IMPACT_ASSIGN_OR_RETURN(Run Done, collect());
    QueuedPlan From = std::move(Queued.front());
    Queued.pop_front();
    FragileRuns += search::seeksFragile(From.Next.Aim);
    IMPACT_RETURN_IF_ERROR(settleAmongQueued(From.Next, Done));
    ++Runs;
    SawChoices |= Done.hasOtherSchedules();
    learn(From, Done, LastRun);
    for (const Observer &Each : Observers)
      Each(From.Next, Done);
    if (!Done.Findings.empty()) {
      recordFailure(std::move(From.Next), std::move(Done), Runs);
      if (!Options.KeepGoing)
        return StopReason::Finding;
    }

    if (Runs == LastRun)
      return StopReason::Runs;
    if (hasNothingLeft(Limits))
      return StopReason::Saturated;
    if (IsLate())
      return StopReason::Time;
  }
}

std::optional<PlanSearch::QueuedPlan> PlanSearch::nextPlan() {
  if (search::Proposal Proposed; Exhaustive)
    return Exhaustive->next(Proposed)
               ? std::optional(
                     QueuedPlan{toDriverPlan(Proposed.Next, Options.Runtime),
                                Proposed.Origin})
               : std::nullopt;
  if (!Suggested.empty()) {
    search::PlanOrigin Origin = originOf(Suggested.front());
    QueuedPlan Result{.Next = std::move(Suggested.front()),
                      .Origin = Origin,
                      .WasSuggested = true};
    Suggested.pop_front();
    return Result;
  }
  if (Repeat)
    return std::exchange(Repeat, std::nullopt);
  search::Proposal Proposed = Plans.next();
  return QueuedPlan{toDriverPlan(Proposed.Next, Options.Runtime),
                    Proposed.Origin, std::move(Proposed.Next)};
}

/// Copying a long trace takes a good part of the time of its run, so that is
/// left out if nothing will look at it.
absl::Status PlanSearch::submit(const QueuedPlan &Entry) {
  Plan Sent = Entry.Next;
  // Whether the output differs is known only after the run has been read.
  if (!Options.ObservesTraces && !Options.CompareOutput && !Exhaustive &&
      !Entry.Original && !Entry.MayBeRepeated)
    Sent.NeedsTrace = [this, Origin = Entry.Origin](const Run &Done) {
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

void PlanSearch::checkRepeat(const QueuedPlan &From, const Run &Done,
                             uint64_t LastRun) {
  if (Divergence || LostTurn || !From.Next.Options.searchesSerially() ||
      !Done.Findings.empty() || Done.WasBeyondLimits)
    return;
  // A run that took input from outside need not repeat from its seed. Its
  // replay uses the saved inputs.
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
    Repeat = QueuedPlan{
        .Next = From.Next, .Origin = originOf(From.Next), .Original = Done};
    NextRepeat *= 10;
  }
}

std::vector<std::string> PlanSearch::warnings() const {
  std::vector<std::string> Warnings = Retries.notes();
  for (const std::optional<std::string> &Each : {LostTurn, Divergence})
    if (Each)
      Warnings.push_back(*Each);
  return Warnings;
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

absl::StatusOr<std::unique_ptr<Search>> Search::create(Executor &Runner,
                                                       SearchOptions Options) {
  auto Result = std::make_unique<PlanSearch>(Runner, std::move(Options));
  IMPACT_RETURN_IF_ERROR(Result->chooseStrategies());
  return Result;
}

} // namespace impact

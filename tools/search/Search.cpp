#include "search/Search.h"

#include "search/Divergence.h"
#include "search/Planner.h"
#include "support/Interrupt.h"
#include "support/Status.h"

#include <algorithm>
#include <deque>
#include <set>

namespace impact {
namespace {

/// The search is saturated when nothing new has come in this many runs, nor in
/// as many as it took to find the last new thing.
constexpr uint64_t QuietRuns = 300;
/// The first runs teach the most, so each waits for the one before.
constexpr uint64_t LearningRuns = 3;
/// Runs are studied for so long after one showed something new, and from then
/// on one in so many.
constexpr uint64_t StudyInterval = 32;
/// The first run to be repeated as a check; then every tenfold of it.
constexpr uint64_t FirstRepeat = 50;

class PlanSearch final : public Search {
public:
  PlanSearch(Executor &Runner, SearchOptions Given, Portfolio Chosen)
      : Runner(Runner), Options(std::move(Given)), Known(Runner.program()),
        Strategies(std::move(Chosen)), Plans(Options, Known, Strategies) {}

  void observe(Observer Next) override { Observers.push_back(std::move(Next)); }
  void focus(const std::vector<uint64_t> &Sites) override {
    Known.addFocus(Sites);
  }
  void addRacySites(const std::vector<uint64_t> &Sites) override {
    for (uint64_t Site : Sites)
      Known.addRacySite(Site);
  }
  Plan basePlan() override { return Plans.basePlan(); }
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
  const Coverage &coverage() const override { return Seen; }
  bool saturated() const override {
    uint64_t Last = Seen.lastNewRun();
    return Runs - Last >= std::max(QuietRuns, Last) && Suggested.empty() &&
           !Strategies.hasLeads(Known);
  }
  const std::vector<uint64_t> &racySites() const override {
    return Known.racySites();
  }
  std::vector<std::pair<format::ContextKey, format::ContextKey>>
  unconfirmedRaces() const override;
  std::vector<std::string> warnings() const override { return Warnings; }

private:
  struct Job : Proposal {
    bool WasSuggested = false;
    /// The earlier result of the same plan, to compare with.
    std::optional<Run> Original = {};
  };

  absl::StatusOr<StopReason> runWithin(const Budget &Limits);
  Job nextJob();
  void learn(const Job &From, const Run &Done);
  void checkRepeat(const Job &From, const Run &Done, uint64_t LastRun);
  void recordFailure(Plan Cause, Run Failed);

  Executor &Runner;
  SearchOptions Options;
  Knowledge Known;
  Portfolio Strategies;
  Planner Plans;
  Coverage Seen;
  std::vector<Observer> Observers;
  std::deque<Plan> Suggested;
  std::deque<Job> Queued;
  std::optional<Job> Repeat;
  std::vector<Failure> Failures;
  std::vector<std::string> Warnings;
  std::optional<uint64_t> ReferenceOutput;
  uint64_t Runs = 0, NextRepeat = FirstRepeat;
  bool SawThreads = false;
  size_t StudiedSites = 0;
};

absl::StatusOr<StopReason> PlanSearch::runWithin(const Budget &Limits) {
  double Deadline = secondsNow() + Limits.Seconds;
  uint64_t LastRun = Limits.Runs == 0 || Limits.Runs > UINT64_MAX - Runs
                         ? UINT64_MAX
                         : Runs + Limits.Runs;
  unsigned Jobs = Runner.target().Jobs;
  while (true) {
    // Twice the jobs, so that none idles while this thread learns.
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
    learn(From, Done);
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
    // One thread has one schedule.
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
    Job Result{{std::move(Suggested.front())}, true};
    Suggested.pop_front();
    return Result;
  }
  if (Repeat)
    return *std::exchange(Repeat, std::nullopt);
  return {Plans.next()};
}

void PlanSearch::learn(const Job &From, const Run &Done) {
  bool FoundNew = Seen.add(Done) != 0;
  FoundNew |= Known.notice(Done);
  if (From.Author)
    Strategies.reward(*From.Author, FoundNew);
  if (FoundNew || Runs < Seen.lastNewRun() + StudyInterval ||
      Runs % StudyInterval == 0 || From.Next.RacySites.size() > StudiedSites ||
      !From.Next.Follow.Steps.empty()) {
    StudiedSites = std::max(StudiedSites, From.Next.RacySites.size());
    Known.study(Done);
    Strategies.study(Done);
  }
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
  // A search too short for the first check ends with it.
  bool LastChance = NextRepeat == FirstRepeat && Runs > LearningRuns &&
                    Runs + Queued.size() + 1 == LastRun;
  if (Runs >= NextRepeat || LastChance) {
    Repeat = Job{{From.Next}, false, Done};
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
  const Program &Code = Known.program();
  for (auto [Earlier, Later] : Known.races())
    if (Listed.insert({Code.locate(Earlier), Code.locate(Later)}).second)
      Result.emplace_back(Earlier, Later);
  return Result;
}

} // namespace

absl::StatusOr<std::unique_ptr<Search>> Search::create(Executor &Runner,
                                                       SearchOptions Options) {
  IMPACT_ASSIGN_OR_RETURN(
      Portfolio Strategies,
      Portfolio::create(Options.Strategy, Options.Runtime.searchesSerially()));
  return std::make_unique<PlanSearch>(Runner, std::move(Options),
                                      std::move(Strategies));
}

} // namespace impact

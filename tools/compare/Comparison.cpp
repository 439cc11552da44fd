#include "compare/Comparison.h"

#include "compare/Forcing.h"
#include "compare/Ranking.h"
#include "policy/search/Saturation.h"
#include "support/Interrupt.h"
#include "support/Status.h"

namespace impact {
namespace {

constexpr double DefaultSeconds = 45;
/// The searches get this fraction of the budget. The rest is kept for trying on
/// each side what only the other has shown.
constexpr double SearchShare = 0.6;
constexpr uint64_t FirstBatch = 50, LargestBatch = 200;
/// See search::isSaturated.
constexpr uint64_t LeastQuietRuns = 200;
/// The new side is searched past saturation, up to this many runs, while its
/// search has untried leads. A failure can occur without any new behaviour.
constexpr uint64_t RunsForLeads = 1000;

/// A behaviour is confirmed only after this many runs have shown it. Forcing
/// plans run on both sides, so if the sides were alike, the chance that all
/// those runs fall on one side would be 1 in 2^LeastHits.
constexpr uint64_t LeastHits = 8;
constexpr unsigned PlansPerRound = 8, LeastPlans = 24, MostPlans = 64;
/// Once one difference is confirmed, a behaviour that this many runs have shown
/// needs only one round of forcing plans.
constexpr uint64_t CommonHits = 20;
constexpr unsigned PlansPerFailure = 32;
/// Trying stops after this many behaviours are confirmed. The lower limit is
/// for those that matter less: lost ones, and new ones beside a new failure.
constexpr size_t EnoughBehaviours = 40, EnoughAsides = 6;
/// After this many rare behaviours stay unconfirmed, no more rare ones are
/// tried: they would only use up the budget.
constexpr size_t MostTooRare = 16;

} // namespace

Comparison::Comparison(PerVersion<Subject *> Sides, ComparisonOptions Given,
                       const uint64_t &Executions, Progress &Line)
    : Sides(Sides), Options(std::move(Given)), Executions(Executions),
      Line(Line), Random(Options.Seed), Started(secondsNow()) {
  if (!Options.Runs && !Options.Seconds) {
    Options.Seconds = DefaultSeconds;
    Options.StopWhenSaturated = true;
  }
}

double Comparison::deadline(double Share) const {
  return Options.Seconds ? Started + Share * *Options.Seconds : HUGE_VAL;
}

uint64_t Comparison::runsLeft(double Share) const {
  if (!Options.Runs)
    return UINT64_MAX;
  auto Allowed = static_cast<uint64_t>(
      Share * static_cast<double>(std::min(*Options.Runs, uint64_t{1} << 62)));
  return Allowed - std::min(Allowed, Executions);
}

bool Comparison::hasBudget(double Share) const {
  return runsLeft(Share) >= 2 && secondsNow() < deadline(Share);
}

void Comparison::refresh() {
  const Program &OldCode = Sides[Old]->program(),
                &NewCode = Sides[New]->program();
  Delta.reset();
  Map.reset();
  // A run may have loaded more libraries.
  size_t Tables = OldCode.siteTables().size() + NewCode.siteTables().size();
  if (!Match || MatchedTables != Tables)
    Match.emplace(OldCode, NewCode);
  MatchedTables = Tables;
  Map.emplace(*Match,
              PerVersion<const Traces *>{&Sides[Old]->seen().Schedules,
                                         &Sides[New]->seen().Schedules});
  SleepRemoved = hasOwnSleep(*Map, Old);
  Delta.emplace(*Map, PerVersion<const Observations *>{&Sides[Old]->seen(),
                                                       &Sides[New]->seen()});
  for (Version Side : BothVersions) {
    Candidates[Side].clear();
    if (Options.Wanted[Side])
      Candidates[Side] = Delta->onlyIn(Side);
    size_t Count = std::erase_if(Candidates[Side], [&](const Candidate &Each) {
      return Options.IsAccepted && Options.IsAccepted(*Map, Each);
    });
    if (Side == New)
      AcceptedCount = Count;
    rankCandidates(*Map, Candidates[Side]);
  }
  Saturation Newest = saturation(New);
  Line.update(Executions, Newest.Behaviours,
              Executions - (Newest.Runs - Newest.LastNewRun));
}

Saturation Comparison::saturation(Version Side) const {
  const Observations &Seen = Sides[Side]->seen();
  std::vector<uint64_t> Found = Delta->discoveries(Side);
  uint64_t Last = !Sides[Side]->canRun() ? Seen.LastNewRun
                  : Found.empty()        ? 0
                                         : Found.back();
  return {"", Seen.Runs, Found.size(), Last,
          search::isSaturated(Seen.Runs, Last, LeastQuietRuns)};
}

absl::Status Comparison::begin() {
  for (Subject *Side : Sides)
    IMPACT_RETURN_IF_ERROR(Side->explore({.Runs = 1}));
  refresh();
  for (Version Side : BothVersions) {
    std::vector<uint64_t> Edited;
    for (const auto &[Id, At] : Sides[Side]->program().sites())
      if (const MatchedSite *Found = Match->find(Side, Id);
          Found && Found->isEdit())
        Edited.push_back(Id);
    std::sort(Edited.begin(), Edited.end());
    if (Sides[Side]->canRun())
      Sides[Side]->search().focus(Edited);
  }
  return absl::OkStatus();
}

bool Comparison::needsExploring(Version Side) const {
  if (!Sides[Side]->canRun())
    return false;
  if (!Options.StopWhenSaturated || !saturation(Side).Saturated)
    return true;
  Search &Explorer = Sides[Side]->search();
  return Side == New && !Explorer.saturated() && Explorer.runs() < RunsForLeads;
}

absl::Status Comparison::explore() {
  for (uint64_t Batch = FirstBatch; hasBudget(SearchShare);
       Batch = std::min(2 * Batch, LargestBatch)) {
    PerVersion<bool> Needed = {needsExploring(Old), needsExploring(New)};
    if ((!Needed[Old] && !Needed[New]) ||
        (!Sides[Old]->hasSchedules() && !Sides[New]->hasSchedules()))
      break;
    unsigned Shares = Needed[Old] + Needed[New];
    // A batch lasts at most five seconds, so that both sides get their turns
    // even if the program is slow.
    Budget Limits{
        .Runs = std::min(Batch, runsLeft(SearchShare) / Shares),
        .Seconds = std::clamp((deadline(SearchShare) - secondsNow()) / Shares,
                              0.001, 5.0)};
    for (Version Side : {New, Old})
      if (Needed[Side])
        IMPACT_RETURN_IF_ERROR(Sides[Side]->explore(Limits));
    refresh();
    IMPACT_RETURN_IF_ERROR(tryFailures());
    if (hasIntroducedFailure())
      break;
    IMPACT_RETURN_IF_ERROR(mirror());
  }
  return absl::OkStatus();
}

/// If the change added a sleep, tries schedules in which another thread is
/// slower than that sleep. The search does not try those, but a new sleep often
/// stands in for missing synchronisation.
absl::Status Comparison::tryNewSleeps() {
  if (!hasOwnSleep(*Map, New) || !Sides[Old]->canRun())
    return absl::OkStatus();
  std::vector<Plan> Plans;
  while (Plans.size() < std::min<uint64_t>(PlansPerFailure, runsLeft(1) / 8))
    Plans.push_back(
        outlastSleeps(*Map, New, Sides[New]->search().basePlan(), Random));
  IMPACT_RETURN_IF_ERROR(runOnBoth(New, std::move(Plans)));
  return tryFailures();
}

absl::Status Comparison::run() {
  absl::Status Result = [&] {
    Line.setPhase("searching");
    IMPACT_RETURN_IF_ERROR(explore());
    IMPACT_RETURN_IF_ERROR(tryNewSleeps());
    Line.setPhase("checking differences");
    // Lost behaviours are not reported beside a new failure: a run that ends
    // early lacks behaviours for that reason alone.
    Options.Wanted[Old] = Options.Wanted[Old] && !hasIntroducedFailure();
    refresh();
    // The new side comes twice, because forcing lost behaviours on it may
    // reveal more new ones.
    for (Version Side : {New, Old, New})
      IMPACT_RETURN_IF_ERROR(tryBehaviours(Side));
    return tryFailures();
  }();
  refresh();
  return absl::IsCancelled(Result) ? absl::OkStatus() : Result;
}

absl::Status Comparison::runOnBoth(Version From, std::vector<Plan> Plans) {
  Plans.resize(std::min<uint64_t>(Plans.size(), runsLeft(1) / 2));
  std::vector<Plan> There;
  There.reserve(Plans.size());
  for (const Plan &Each : Plans)
    There.push_back(translatePlan(*Map, From, Each));
  // The other side runs first. If time runs out, side `From` then has no hits
  // from plans that the other side never tried.
  IMPACT_ASSIGN_OR_RETURN(
      size_t Done, Sides[other(From)]->run(std::move(There), deadline()));
  Plans.resize(Done);
  return Sides[From]->run(std::move(Plans), deadline()).status();
}

static bool dependsOnTime(const format::Event &Step) {
  return Step.What == format::Action::Sleep ||
         ((Step.Flags & (format::Event::Failed | format::Event::Try)) ==
              format::Event::Failed &&
          !format::isAtomicAccess(Step.What));
}

absl::StatusOr<bool> Comparison::follow(Version From, const Run &Done,
                                        Plan Cause, Subject::AtCutoff Late) {
  if (SleepRemoved && From == New)
    return false;
  if (Options.KeepsTiming &&
      std::any_of(Done.Events.begin(), Done.Events.end(), dependsOnTime))
    return false;
  Cause.Holds.clear();
  Plan There = translatePlan(*Map, From, std::move(Cause));
  There.Follow = translateTrace(*Map, From, Done);
  IMPACT_ASSIGN_OR_RETURN(
      size_t Followed,
      Sides[other(From)]->run({std::move(There)}, deadline(), Late));
  return Followed != 0;
}

std::vector<ComparedFailure> Comparison::failures(Version Side) const {
  return compareFailures(*Map, {&Sides[Old]->seen(), &Sides[New]->seen()},
                         Side);
}

bool Comparison::isIntroduced(const ComparedFailure &Found) const {
  return !Found.IsCommon &&
         (!Sides[Old]->canRun() || TriedFailures.contains(Found.Witness.get()));
}

bool Comparison::hasIntroducedFailure() const {
  std::vector<ComparedFailure> Found = failures(New);
  return std::any_of(Found.begin(), Found.end(),
                     [&](const auto &Each) { return isIntroduced(Each); });
}

absl::Status Comparison::tryFailure(const Failure &Found) {
  constexpr auto Finish = Subject::AtCutoff::Finish;
  IMPACT_RETURN_IF_ERROR(
      Sides[Old]
          ->run({translatePlan(*Map, New, Found.Cause)}, deadline(), Finish)
          .status());
  IMPACT_RETURN_IF_ERROR(
      follow(New, Found.Evidence, Found.Cause, Finish).status());
  std::vector<Plan> Variants;
  while (Variants.size() < std::min<uint64_t>(PlansPerFailure, runsLeft(1)))
    Variants.push_back(translatePlan(*Map, New, reseed(Found.Cause, Random)));
  IMPACT_RETURN_IF_ERROR(
      Sides[Old]->run(std::move(Variants), deadline()).status());
  TriedFailures.insert(&Found);
  return absl::OkStatus();
}

/// Tries each failure of the new side on the old. This runs even when the
/// budget is used up, because the report must say whether a failure is new.
absl::Status Comparison::tryFailures() {
  refresh();
  for (const ComparedFailure &Each : failures(New))
    if (Sides[Old]->canRun() && !Each.IsCommon &&
        !TriedFailures.contains(Each.Witness.get()))
      IMPACT_RETURN_IF_ERROR(tryFailure(*Each.Witness));
  refresh();
  return absl::OkStatus();
}

/// Runs on each side the plans that first showed a candidate on the other. This
/// cheaply removes the candidates that one search merely found earlier.
absl::Status Comparison::mirror() {
  bool Ran = false;
  for (Version From : {New, Old}) {
    if (!Sides[other(From)]->canRun())
      continue;
    std::vector<Plan> Plans;
    for (const Candidate &Each : Candidates[From]) {
      if (!Each.Seen->Witness || Plans.size() >= runsLeft(1))
        continue;
      if (MirroredPlans.insert(Each.Seen->Witness.get()).second)
        Plans.push_back(translatePlan(*Map, From, *Each.Seen->Witness));
    }
    Ran |= !Plans.empty();
    IMPACT_RETURN_IF_ERROR(
        Sides[other(From)]->run(std::move(Plans), deadline()).status());
  }
  if (Ran)
    refresh();
  return absl::OkStatus();
}

Comparison::Verdict Comparison::verdict(const Candidate &Each,
                                        bool IsDecisive) const {
  // A baseline cannot be run, so only frequency counts: had the old program
  // shown the behaviour this often, the baseline would have it.
  if (!Sides[other(Each.Side)]->canRun())
    return Each.Hits >= std::max(LeastHits, Sides[Each.Side]->seen().Runs / 50)
               ? &Verdicts::Confirmed
               : &Verdicts::TooRare;
  if (!Sides[Each.Side]->canRun())
    return Each.Hits >= std::max(CommonHits,
                                 Sides[Each.Side]->seen().Runs / 10) &&
                   saturation(other(Each.Side)).Saturated
               ? &Verdicts::Confirmed
               : &Verdicts::TooRare;

  auto Found = Trials.find(Each.Name);
  if (Found == Trials.end())
    return &Verdicts::Open;
  const Trial &Tried = Found->second;
  unsigned Needed =
      !IsDecisive && Each.Hits >= CommonHits ? PlansPerRound : LeastPlans;
  if (Tried.Forced >= Needed && Each.Hits >= LeastHits)
    return &Verdicts::Confirmed;
  // A slow program may use up the budget before it is tried enough. A behaviour
  // in half of one side's runs and in none of the other's is then confirmed all
  // the same.
  if (!hasBudget() &&
      Each.Hits >= std::max(LeastHits, Sides[Each.Side]->seen().Runs / 2) &&
      Sides[other(Each.Side)]->seen().Runs >= LeastHits)
    return &Verdicts::Confirmed;
  if (Tried.Forced < MostPlans)
    return &Verdicts::Open;
  // A rare behaviour still counts if it showed more than once, and the other
  // side followed the same schedule without showing it.
  return Tried.Followed && Each.Hits > 1 ? &Verdicts::Confirmed
                                         : &Verdicts::TooRare;
}

absl::Status Comparison::tryBehaviour(const Candidate &Next) {
  Subject &Own = *Sides[Next.Side];
  const Plan &Witness = *Next.Seen->Witness;
  Trial &Tried = Trials[Next.Name];
  if (!std::exchange(Tried.Scripted, true)) {
    IMPACT_ASSIGN_OR_RETURN(Run Done, Own.repeat(Witness));
    IMPACT_ASSIGN_OR_RETURN(Tried.Followed, follow(Next.Side, Done, Witness,
                                                   Subject::AtCutoff::GiveUp));
    return absl::OkStatus();
  }
  std::vector<Plan> Plans;
  while (Plans.size() < PlansPerRound)
    Plans.push_back(forcingPlan(Own.program(), Own.seen(), Next.Example,
                                Witness, !Options.KeepsTiming && !SleepRemoved,
                                Random));
  uint64_t Before = Sides[other(Next.Side)]->seen().Runs;
  absl::Status Result = runOnBoth(Next.Side, std::move(Plans));
  Tried.Forced += Sides[other(Next.Side)]->seen().Runs - Before;
  return Result;
}

Comparison::Verdicts Comparison::judge(Version Side) const {
  Verdicts Sorted;
  for (bool Weak : {false, true})
    for (const Candidate &Each : Candidates[Side])
      if (bool IsDecisive = Sorted.Confirmed.empty();
          Each.IsWeak == Weak && !(Weak && IsDecisive))
        (Sorted.*verdict(Each, IsDecisive)).push_back(Each);
  return Sorted;
}

absl::Status Comparison::tryBehaviours(Version Side) {
  size_t Enough =
      Side == Old || hasIntroducedFailure() ? EnoughAsides : EnoughBehaviours;
  while (hasBudget() && Sides[Old]->canRun()) {
    IMPACT_RETURN_IF_ERROR(mirror());
    auto [Open, Confirmed, TooRare] = judge(Side);
    // Prefer a candidate that is partly tried, or that showed often and so is
    // likely to be a real difference.
    auto Next = std::find_if(Open.begin(), Open.end(), [&](const auto &Each) {
      return Each.Hits >= LeastHits || Trials.contains(Each.Name);
    });
    if (Next == Open.end() && TooRare.size() < MostTooRare)
      Next = Open.begin();
    if (Next == Open.end() || Confirmed.size() >= Enough)
      break;
    IMPACT_RETURN_IF_ERROR(tryBehaviour(*Next));
    refresh();
  }
  return absl::OkStatus();
}

std::vector<Candidate> Comparison::confirmed(Version Side) const {
  std::vector<Candidate> Found = judge(Side).Confirmed;
  rankCandidates(*Map, Found);
  return Found;
}

const Candidate *Comparison::aside() const {
  auto Found = std::find_if(Candidates[New].begin(), Candidates[New].end(),
                            [&](const Candidate &Each) {
                              return Each.IsWeak && Each.Hits >= LeastHits &&
                                     !(*Map)[Each.What.Second].isInBoth();
                            });
  return Found == Candidates[New].end() ? nullptr : &*Found;
}

size_t Comparison::undecided(Version Side) const {
  Verdicts Sorted = judge(Side);
  return Sorted.Open.size() + Sorted.TooRare.size();
}

} // namespace impact

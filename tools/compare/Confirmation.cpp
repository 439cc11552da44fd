// The part of Comparison that decides which candidates are real differences.
#include "compare/Comparison.h"

#include "compare/Forcing.h"
#include "compare/Ranking.h"
#include "support/Status.h"

namespace impact {

namespace {

/// A behaviour is confirmed only after this many runs have shown it. Forcing
/// plans run on both sides, so if the sides were alike, the chance that all
/// those runs fall on one side would be 1 in 2^LeastHits.
constexpr uint64_t LeastHits = 8;
/// Forcing plans run in rounds. A candidate normally gets LeastPlans before it
/// is confirmed, and MostPlans before it is given up as too rare.
constexpr unsigned PlansPerRound = 8, LeastPlans = 24, MostPlans = 64;
/// Once one difference is confirmed, a behaviour that this many runs have shown
/// needs only one round of forcing plans.
constexpr uint64_t CommonHits = 20;
/// Trying stops after this many behaviours are confirmed. The lower limit is
/// for those that matter less: lost ones, and new ones beside a new failure.
constexpr size_t EnoughBehaviours = 40, EnoughMinorBehaviours = 6;
/// After this many rare behaviours stay unconfirmed, no more rare ones are
/// tried: they would only use up the budget.
constexpr size_t MostTooRare = 16;

} // namespace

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

  auto Found = AttemptsByName.find(Each.Name);
  if (Found == AttemptsByName.end())
    return &Verdicts::Open;
  const Attempts &Tried = Found->second;
  // The other side has run every class, so the absence is not chance.
  if (isExhausted(other(Each.Side)) &&
      (Tried.Forced >= LeastPlans || !hasBudget()))
    return &Verdicts::Confirmed;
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
  ComparedProgram &Own = *Sides[Next.Side];
  const Plan &Witness = *Next.Seen->Witness;
  Attempts &Tried = AttemptsByName[Next.Name];
  if (!std::exchange(Tried.Scripted, true)) {
    IMPACT_ASSIGN_OR_RETURN(Run Done, Own.repeat(Witness));
    // A behaviour is not new if the other side only needs more time for it.
    Plan Patient = Witness;
    if (!Options.DiffersOnlyInTiming && !SleepRemoved)
      allowLongStalls(Patient);
    IMPACT_ASSIGN_OR_RETURN(Tried.Followed,
                            follow(Next.Side, Done, std::move(Patient),
                                   ComparedProgram::AtCutoff::GiveUp));
    return absl::OkStatus();
  }
  std::vector<Plan> Plans;
  while (Plans.size() < PlansPerRound)
    Plans.push_back(
        forcingPlan(Own.program(), Own.seen(), Next.Example, Witness,
                    !Options.DiffersOnlyInTiming && !SleepRemoved, Random));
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
  size_t Enough = Side == Old || hasIntroducedFailure() ? EnoughMinorBehaviours
                                                        : EnoughBehaviours;
  while (hasBudget() && Sides[Old]->canRun()) {
    IMPACT_RETURN_IF_ERROR(runWitnessesOnOtherSide());
    auto [Open, Confirmed, TooRare] = judge(Side);
    // Prefer a candidate that is partly tried, or that showed often and so is
    // likely to be a real difference.
    auto Next = std::find_if(Open.begin(), Open.end(), [&](const auto &Each) {
      return Each.Hits >= LeastHits || AttemptsByName.contains(Each.Name);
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

const Candidate *Comparison::weakNewBehaviour() const {
  auto Found =
      std::find_if(Candidates[New].begin(), Candidates[New].end(),
                   [&](const Candidate &Each) {
                     return Each.IsWeak &&
                            (Each.Hits >= LeastHits || isExhausted(Old)) &&
                            !(*Map)[Each.What.Second].isInBoth();
                   });
  return Found == Candidates[New].end() ? nullptr : &*Found;
}

size_t Comparison::undecided(Version Side) const {
  Verdicts Sorted = judge(Side);
  return Sorted.Open.size() + Sorted.TooRare.size();
}

} // namespace impact

// The part of PlanSearch that decides what a failed run counts as.
#include "search/Divergence.h"
#include "search/PlanSearch.h"
#include "support/Status.h"

namespace impact {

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
  for (const QueuedPlan &Each : Queued)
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
  // A data race is a finding even if it took a long stall to show it, since a
  // sleep does not synchronise.
  if (endsIn(Done, format::FindingKind::DataRace) &&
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
  if (Done.wasCutOff())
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

} // namespace impact

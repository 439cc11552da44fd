#include "compare/ComparedProgram.h"

#include "compare/BaselineFile.h"
#include "support/Interrupt.h"
#include "support/Status.h"

namespace impact {

absl::StatusOr<std::unique_ptr<ComparedProgram>>
ComparedProgram::start(const Target &What, const SearchOptions &Options,
                       uint64_t &TotalRuns) {
  std::unique_ptr<ComparedProgram> Made(
      new ComparedProgram(StateSet(Options.Runtime)));
  Made->TotalRuns = &TotalRuns;
  IMPACT_ASSIGN_OR_RETURN(Made->Runner, Executor::start(What));
  IMPACT_ASSIGN_OR_RETURN(Made->Searcher,
                          Search::create(*Made->Runner, Options));
  Made->Searcher->observe(
      [Self = Made.get()](const Plan &Cause, const Run &Done) {
        Self->learn(Cause, Done);
        if (!Done.WasBeyondLimits)
          Self->Usage.add(Self->program(), Done);
      });
  return Made;
}

absl::StatusOr<std::unique_ptr<ComparedProgram>>
ComparedProgram::loadBaseline(const std::string &Path) {
  IMPACT_ASSIGN_OR_RETURN(LoadedBaseline Read, readBaseline(Path));
  std::unique_ptr<ComparedProgram> Made(
      new ComparedProgram(std::move(Read.States)));
  Made->StoredCode = std::move(Read.Code);
  Made->Seen = std::move(Read.Seen);
  return Made;
}

void ComparedProgram::learn(const Plan &Cause, const Run &Done) {
  Seen.addFailures(program(), Cause, Done, ++*TotalRuns);
  if (Done.WasBeyondLimits || (!CountsWeakRuns && Done.hasWeakReads()))
    return;
  Seen.addBehaviours(Cause, Done);
  States.add(Done, Seen.Runs);
}

absl::Status ComparedProgram::explore(Budget Limits) {
  if (!Runner)
    return absl::OkStatus();
  for (uint64_t Count = 0; VaryPlan && Count < Limits.Runs; ++Count) {
    Plan Next = Searcher->basePlan();
    VaryPlan(Next);
    Searcher->suggest(std::move(Next));
  }
  IMPACT_ASSIGN_OR_RETURN(StopReason Reason, Searcher->run(Limits));
  OneThread = Reason == StopReason::Saturated && !Limits.UntilSaturated;
  return absl::OkStatus();
}

absl::StatusOr<size_t> ComparedProgram::run(std::vector<Plan> Plans,
                                            double Deadline, AtCutoff Late) {
  size_t Submitted = 0, Followed = 0;
  for (size_t Index = 0; Runner && Index < Plans.size(); ++Index) {
    for (; Submitted < std::min(Plans.size(), Index + Runner->target().Jobs) &&
           (Submitted == 0 || secondsNow() < Deadline);
         ++Submitted) {
      if (AdaptPlan)
        AdaptPlan(Plans[Submitted]);
      Searcher->prepare(Plans[Submitted]);
      IMPACT_RETURN_IF_ERROR(Runner->submit(Plans[Submitted]));
    }
    if (Index == Submitted ||
        (Late == AtCutoff::GiveUp && !Runner->awaitInTime()))
      break;
    absl::StatusOr<Run> Done = Runner->collect();
    if (!Done.ok()) {
      Runner->discard();
      return Done.status();
    }
    if (Searcher->isInDoubt(Plans[Index], *Done)) {
      Runner->discard();
      Submitted = Index + 1;
    }
    IMPACT_RETURN_IF_ERROR(Searcher->settle(Plans[Index], *Done));
    // A comparison lets threads stall in order to see what they can then do.
    if (Plans[Index].Aim == search::Purpose::LongStalls)
      Done->WasBeyondLimits = false;
    learn(Plans[Index], *Done);
    Followed += Done->Summary.DivergedStep == 0;
  }
  return Followed;
}

absl::StatusOr<Run> ComparedProgram::repeat(const Plan &Again) {
  return Runner->run(Again);
}

absl::Status ComparedProgram::addToBaseline(const std::string &Path) const {
  return extendBaseline(Path, program(), Seen, States);
}

} // namespace impact

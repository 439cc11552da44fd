#include "compare/Subject.h"

#include "compare/BaselineFile.h"
#include "support/Interrupt.h"
#include "support/Status.h"

namespace impact {

absl::StatusOr<std::unique_ptr<Subject>>
Subject::start(const Target &What, const SearchOptions &Options,
               uint64_t &Executions) {
  std::unique_ptr<Subject> Made(new Subject(StateSet(Options.Runtime)));
  Made->Executions = &Executions;
  IMPACT_ASSIGN_OR_RETURN(Made->Runner, Executor::start(What));
  IMPACT_ASSIGN_OR_RETURN(Made->Explorer,
                          Search::create(*Made->Runner, Options));
  Made->Explorer->observe(
      [Self = Made.get()](const Plan &Cause, const Run &Done) {
        Self->learn(Cause, Done);
        Self->Figures.add(Self->program(), Done);
      });
  return Made;
}

absl::StatusOr<std::unique_ptr<Subject>>
Subject::loadBaseline(const std::string &Path) {
  IMPACT_ASSIGN_OR_RETURN(LoadedBaseline Read, readBaseline(Path));
  std::unique_ptr<Subject> Made(new Subject(std::move(Read.States)));
  Made->StoredCode = std::move(Read.Code);
  Made->Seen = std::move(Read.Seen);
  return Made;
}

void Subject::learn(const Plan &Cause, const Run &Done) {
  Seen.add(program(), Cause, Done, ++*Executions);
  States.add(Done, Seen.Runs);
}

absl::Status Subject::explore(Budget Limits) {
  if (!Runner)
    return absl::OkStatus();
  for (uint64_t Count = 0; Steering && Count < Limits.Runs; ++Count) {
    Plan Next = Explorer->basePlan();
    Steering(Next);
    Explorer->suggest(std::move(Next));
  }
  IMPACT_ASSIGN_OR_RETURN(StopReason Reason, Explorer->run(Limits));
  OneThread = Reason == StopReason::Saturated && !Limits.UntilSaturated;
  return absl::OkStatus();
}

absl::StatusOr<size_t> Subject::run(std::vector<Plan> Plans, double Deadline,
                                    AtCutoff Late) {
  size_t Submitted = 0, Followed = 0;
  for (size_t Index = 0; Runner && Index < Plans.size(); ++Index) {
    for (; Submitted < std::min(Plans.size(), Index + Runner->target().Jobs) &&
           (Submitted == 0 || secondsNow() < Deadline);
         ++Submitted) {
      if (Adapter)
        Adapter(Plans[Submitted]);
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
    learn(Plans[Index], *Done);
    Followed += Done->Summary.DivergedStep == 0;
  }
  return Followed;
}

absl::StatusOr<Run> Subject::repeat(const Plan &Again) {
  return Runner->run(Again);
}

absl::Status Subject::addToBaseline(const std::string &Path) const {
  return extendBaseline(Path, program(), Seen, States);
}

} // namespace impact

#include "explain/SecondSearch.h"

#include "constraints/Sources.h"
#include "policy/search/Planner.h"
#include "replay/Replayer.h"
#include "search/ProgramSource.h"
#include "search/Translation.h"

namespace impact {

/// Leaves what the user has set, and what the first search has learnt of the
/// program's pace.
static RuntimeOptions withoutSchedule(RuntimeOptions Options) {
  for (auto Option : {&RuntimeOptions::RandomSeed, &RuntimeOptions::SwitchRate,
                      &RuntimeOptions::PctDepth, &RuntimeOptions::PctSteps,
                      &RuntimeOptions::Overtaking, &RuntimeOptions::FairSteps,
                      &RuntimeOptions::WeakReads})
    (Options.*Option).reset();
  Options.Picker.reset();
  Options.Skim.reset();
  return Options;
}

static std::vector<uint64_t> sitesOfWeakReads(const Run &Done) {
  std::vector<uint64_t> Sites;
  for (format::ContextIndex Where : contextsOfWeakReads(Done.Events))
    Sites.push_back(Done.Contexts[Where].Site);
  return Sites;
}

SecondSearch searchAgain(TrialRunner &Trials, const Trial &Like, unsigned Runs,
                         absl::FunctionRef<bool(const Trial &)> IsSought) {
  RuntimeOptions Options = withoutSchedule(Like.Cause.Options);
  ProgramSource Source(Trials.program());
  Source.addFocus(sitesOfWeakReads(Like.Evidence));
  search::Planner Plans({.Seed = Like.Cause.Options.RandomSeed.value(),
                         .DetectsRaces = Options.Detect.value().Race,
                         .Memory = Options.Memory.value(),
                         .Delays = Options.MaxDelay.value().Nanoseconds != 0},
                        &Source);
  Plans.strategies().addInProcessStrategies();
  for (uint64_t Site : Like.Cause.RacySites)
    Plans.knowledge().addRacySite(Site);

  SecondSearch Result;
  for (; Runs > 0; --Runs) {
    search::Proposal Proposed = Plans.next();
    Plan Next = toDriverPlan(Proposed.Next, Options);
    std::optional<Run> Done = Trials.attempt(Next);
    if (!Done)
      break;
    Plans.learn(Proposed.Origin, viewOf(*Done), &Proposed.Next);
    Result.Passed += Done->Findings.empty();
    // Nothing tries a failure again here, so one that may come of a hurried
    // clock does not count.
    bool IsInDoubt = Done->Summary.Flags & ~Like.Evidence.Summary.Flags &
                     format::RunSummary::Hurried;
    if (Trial Failed{std::move(Next), *std::move(Done)};
        !Failed.Evidence.Findings.empty() && !IsInDoubt && IsSought(Failed)) {
      Result.Found = std::move(Failed);
      break;
    }
  }
  return Result;
}

Plan planInOrder(const Plan &Cause, const Run &Done) {
  Plan Result = planToFollow(Cause, Done, /*Serial=*/true);
  Result.Options.MaxDelay = Cause.Options.MaxDelay;
  return Result;
}

} // namespace impact

#include "search/Translation.h"

#include "policy/search/VisitNames.h"
#include "search/Search.h"

#include <csignal>

namespace impact {

using format::FindingKind;
using format::SharedSummary;

search::RunView viewOf(const Run &Done) {
  bool IsTruncated = Done.isTruncated();
  format::EnumerationOutcome Enumerated = Done.Summary.Enumerated;
  // The driver has given the run up as too slow.
  if (Done.WaitStatus == SIGKILL && Done.Findings.empty())
    Enumerated.End = format::EnumerationEnd::TooLong;
  return {.Contexts = Done.Contexts,
          .Events = Done.Events,
          .Threads = Done.Threads,
          .Races = Done.Races,
          .Behaviours = Done.Behaviours,
          .Steps = Done.Summary.Steps,
          .Accesses = Done.Summary.Accesses,
          .Flags = Done.Summary.Flags,
          .IsComplete = Done.Findings.empty() && !IsTruncated,
          .StepRecords = Done.Steps,
          .StepClocks = Done.StepClocks,
          .Enumerated = Enumerated,
          .HasFailed = !Done.Findings.empty(),
          .HasRace = endsIn(Done, FindingKind::DataRace),
          .IsStuck = endsIn(Done, FindingKind::Deadlock) ||
                     endsIn(Done, FindingKind::Livelock) ||
                     endsIn(Done, FindingKind::Timeout),
          .HadOutsideInput =
              (Done.Shared.Flags & (SharedSummary::HadOutsideInput |
                                    SharedSummary::OtherHasThreads)) != 0};
}

search::PlannerSettings plannerSettings(const SearchOptions &Options) {
  return {.Seed = Options.Seed,
          .Shard = Options.Shard,
          .Shards = Options.Shards,
          .AddsVariations = Options.Runtime.searchesSerially(),
          .DetectsRaces = Options.Runtime.Detect.value().Race,
          .Memory = Options.Runtime.searchesSerially()
                        ? Options.Runtime.Memory.value()
                        : MemoryModel::Sc,
          .PickerIsFixed = Options.Runtime.Picker.isSet(),
          .EarlyTimeouts = Options.EarlyTimeouts,
          .SpuriousWakeups = Options.SpuriousWakeups,
          .Skim = Options.Skims && !Options.Exhaustive,
          .Delays = Options.Runtime.MaxDelay.value().Nanoseconds != 0,
          .SurvivesFailures = true,
          // An option of the user's applies to every run alike.
          .SeeksFragile = Options.SeeksFragile && !Options.Exhaustive &&
                          !Options.Runtime.EarlyTimeouts.isSet() &&
                          !Options.Runtime.SpuriousWakeups.isSet()};
}

static RuntimeOptions optionsOf(const search::Plan &Chosen) {
  auto SetUnlessZero = [](Setting<uint64_t> &Option, uint64_t Value) {
    if (Value != 0)
      Option = Value;
  };
  RuntimeOptions Options;
  Options.Mode = RunMode::Serial;
  Options.Behaviours = true;
  Options.RandomSeed = Chosen.Seed;
  if (Chosen.HasPicker)
    Options.Picker = Chosen.Picker;
  SetUnlessZero(Options.SwitchRate, Chosen.SwitchRate);
  SetUnlessZero(Options.PctDepth, Chosen.PctDepth);
  SetUnlessZero(Options.PctSteps, Chosen.PctSteps);
  SetUnlessZero(Options.Overtaking, Chosen.Overtaking);
  SetUnlessZero(Options.FairSteps, Chosen.FairSteps);
  SetUnlessZero(Options.SpuriousWakeups, Chosen.SpuriousWakeups);
  if (Chosen.Skim)
    Options.Skim = true;
  if (Chosen.ReusesFreedMemory)
    Options.QuarantineBlocks = 0;
  if (Chosen.Noise)
    Options.Noise = Chosen.Noise;
  return Options;
}

Plan toDriverPlan(const search::Plan &Chosen, const RuntimeOptions &FromUser) {
  auto Copy = [](const auto &Items) {
    return std::vector(Items.begin(), Items.end());
  };
  Plan Result{optionsOf(Chosen),
              Copy(Chosen.RacySites),
              Copy(Chosen.Holds),
              {Copy(Chosen.Script.Threads), Copy(Chosen.Script.Steps),
               Copy(Chosen.Script.Prerequisites)}};
  Result.WeakReads = Copy(Chosen.WeakReads);
  if (const search::EnumerationPlan &Asked = Chosen.Enumeration; Asked.Setup) {
    Result.Enumerated = {*Asked.Setup, Copy(Asked.Steps), Copy(Asked.Loops),
                         Copy(Asked.Postponed)};
  }
  Result.Options.overrideWith(FromUser);
  if (Result.Enumerated) {
    Result.Options.OnceIsPoint = true;
    // A skimmed step would be missing from the run's graph.
    Result.Options.Skim.reset();
  }
  // The planner knows the user's memory model, and whether this run needs it.
  Result.Options.Memory.reset();
  if (Chosen.Memory != MemoryModel::Sc) {
    Result.Options.Memory = Chosen.Memory;
    Result.Options.WeakReads.setIfUnset(0);
  }
  if (!Chosen.DetectsRaces && FromUser.Detect.value().Race)
    Result.Options.dropDetector(&Detectors::Race);
  if (Chosen.DelaysWithoutLimit)
    Result.Options.MaxDelay = rt::UnlimitedTime;
  Result.Aim = Chosen.Aim;
  // A witness run may report only data races. Without the heap detector, a race
  // with a free shows as a race, and not as a use after free.
  if (Chosen.Aim == search::Purpose::Witness && FromUser.Detect.value().Heap)
    Result.Options.dropDetector(&Detectors::Heap);
  return Result;
}

search::PlanOrigin originOf(const Plan &Own) {
  return {.RacySiteCount = Own.RacySites.size(),
          .FollowsScript = !Own.Follow.Steps.empty(),
          .Aim = Own.Aim};
}

std::vector<format::EventMatch> nameVisits(const Run &Done) {
  search::VisitNames Names(viewOf(Done));
  std::vector<format::EventMatch> Matches;
  Matches.reserve(Done.Events.size());
  for (uint32_t Position = 0; Position < Done.Events.size(); ++Position)
    Matches.push_back(Names.at(Position));
  return Matches;
}

Run copyTrace(const search::RunView &Done, size_t Length) {
  Run Copy;
  Copy.Events.assign(Done.Events.begin(),
                     Done.Events.begin() +
                         std::min(Done.Events.size(), Length));
  Copy.Contexts.assign(Done.Contexts.begin(), Done.Contexts.end());
  Copy.Threads.assign(Done.Threads.begin(), Done.Threads.end());
  return Copy;
}

} // namespace impact

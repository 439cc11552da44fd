#include "policy/search/Planner.h"

#include "policy/search/Saturation.h"

namespace impact::search {

Planner::Planner(const PlannerSettings &Settings, const SourceIndex *Source)
    : Settings(Settings),
      Random(format::combine(Settings.Seed, Settings.Shard)), Known(Source) {}

Plan Planner::basePlan() {
  Plan Result;
  Result.Seed = format::combine(Settings.Seed,
                                SeedsUsed++ * Settings.Shards + Settings.Shard);
  Result.RacySites = Known.racySites();
  Result.DetectsRaces = Settings.DetectsRaces;
  return Result;
}

Proposal Planner::next() {
  Proposal Result;
  Plan &Next = Result.Next;
  if (Proposals++ == 0) {
    // Other runs are compared with the first, so nothing disturbs it.
    Next = basePlan();
    Next.usePicker(PickerKind::Oldest);
  } else {
    do {
      Next = basePlan();
      Result.Origin.Author = Strategies.propose(Known, Random, Next);
      addVariations(Next);
    } while (!isWorthRunning(Next));
    if (LooksPastRaces && Random.oneIn(2))
      Next.DetectsRaces = false;
  }
  Result.Origin.RacySiteCount = Next.RacySites.size();
  Result.Origin.FollowsScript = !Next.Script.Steps.empty();
  return Result;
}

/// Varies what helps every strategy alike.
void Planner::addVariations(Plan &Next) {
  if (!Settings.AddsVariations)
    return;
  // Any schedule predicts most races, so a few runs that examine every access
  // are enough to find the racy sites.
  constexpr uint64_t FirstFullRuns = 3, FullRunInterval = 16;
  Next.Skim = Settings.Skim && Known.isComputeBound() &&
              Proposals > FirstFullRuns && Proposals % FullRunInterval != 0;
  // The other variations would make a run stray from its script.
  if (!Next.Script.Steps.empty())
    return;

  // The first plans find most bugs, so nothing is saved on them.
  constexpr uint64_t PlansAtFullCost = 32;
  if (Settings.SavesSwitches && Proposals > PlansAtFullCost)
    saveSwitches(Next);

  // An exit cuts the other threads short, and most bugs need them to run. Its
  // hold outranks the strategies', so it is the last to give way.
  constexpr uint32_t ExitRank = 2;
  if (!Known.earlyExits().empty() && (Proposals == 2 || !Random.oneIn(5)))
    for (format::ContextKey Exit : Known.earlyExits())
      if (Next.Holds.size() < format::MaxHolds / 2)
        Next.Holds.push({{Exit, 0, 0}, {}, 0, ExitRank});

  if (Settings.EarlyTimeouts && Random.oneIn(2))
    Next.EarlyTimeouts = Random.pick({1000, 500, 100});
  // To the program, a hold that outlasts a sleep is a sleep that ended early.
  if (Settings.EarlyTimeouts && Random.oneIn(2))
    for (format::Hold &Each : Next.Holds)
      Each.Flags |= format::Hold::OutlastSleeps;
  // The quarantine catches a use after free, but an ABA bug needs the memory
  // to be reused.
  constexpr uint64_t RunsWithQuarantine = 8;
  Next.ReusesFreedMemory = Proposals > RunsWithQuarantine && Random.oneIn(4);
  if (Settings.SpuriousWakeups && Random.oneIn(2))
    Next.SpuriousWakeups = Random.pick({500, 100});
}

/// Makes most plans cheaper to run. The rest keep every schedule within reach.
void Planner::saveSwitches(Plan &Next) {
  if (Random.oneIn(Next.Holds.empty() ? 3 : 16))
    return;
  // A hold that ends when two threads meet, and not only to let a competitor
  // catch up, is there so that the picker can interleave their next steps.
  for (const format::Hold &Each : Next.Holds)
    if (Each.Flags == format::Hold::UntilArrival)
      return;
  // Holds force the switches that matter, so with them the picker need hardly
  // ever preempt. It still varies the order in which the threads run.
  Next.usePicker(PickerKind::Random);
  Next.SwitchRate = Next.Holds.empty() ? 100 : 1;
  // A hold of every thread costs a switch in each round of a loop.
  for (format::Hold &Each : Next.Holds)
    if (Each.At.Thread == 0)
      Each.Flags |= format::Hold::FirstOnly;
}

/// The pickers `oldest` and `newest` draw no random numbers, so equal holds
/// give equal runs whatever the seed. Such a plan runs once, and in one shard.
bool Planner::isWorthRunning(const Plan &Next) {
  bool IsOldest = Next.Picker == PickerKind::Oldest;
  if (Settings.PickerIsFixed ||
      !(IsOldest || Next.Picker == PickerKind::Newest))
    return true;
  const char *Picker = IsOldest ? "oldest" : "newest";
  uint64_t Identity = format::combine(
      format::hashBytes(Picker, __builtin_strlen(Picker)),
      format::hashBytes(Next.Holds.begin(),
                        Next.Holds.size() * sizeof(format::Hold)));
  // Forgetting now and then keeps memory from growing with the runs.
  constexpr size_t MostRemembered = 1 << 16;
  if (DeterministicPlansTried.size() == MostRemembered)
    DeterministicPlansTried.clear();
  return Identity % Settings.Shards == Settings.Shard &&
         DeterministicPlansTried.insert(
             format::combine(Identity, Next.RacySites.size()));
}

void Planner::learn(const PlanOrigin &Origin, const RunView &Done) {
  bool FoundNew = Seen.add(Done) != 0;
  FoundNew |= Known.readSummary(Done);
  if (Origin.Author != NoStrategy)
    Strategies.reward(Origin.Author, FoundNew);
  if (!isWorthStudying(Origin, FoundNew))
    return;
  StudiedRacySites = rt::max(StudiedRacySites, Origin.RacySiteCount);
  Known.studyTrace(Done);
  Strategies.study(Done);
}

/// Walking a trace is costly, and a run with no new behaviour seldom has a new
/// conflict. So the planner studies the runs that follow a discovery, those
/// with new scheduling points or a script, and a sample of the rest.
bool Planner::isWorthStudying(const PlanOrigin &Origin, bool FoundNew) const {
  constexpr uint64_t StudyInterval = 32;
  return FoundNew || !Settings.RecordsBehaviours ||
         Seen.runs() < Seen.lastNewRun() + StudyInterval ||
         Origin.RacySiteCount > StudiedRacySites || Origin.FollowsScript ||
         Seen.runs() % StudyInterval == 0;
}

bool Planner::saturated() const {
  constexpr uint64_t LeastQuietRuns = 300;
  return isSaturated(Seen.runs(), Seen.lastNewRun(), LeastQuietRuns) &&
         !Strategies.hasUntriedPlans(Known);
}

} // namespace impact::search

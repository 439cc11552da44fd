#include "policy/search/Planner.h"

#include "policy/search/Saturation.h"

namespace impact::search {

Planner::Planner(const PlannerSettings &Settings, const SourceIndex *Source)
    : Settings(Settings),
      Random(format::combine(Settings.Seed, Settings.Shard)), Known(Source) {}

Plan Planner::basePlan() {
  Plan Result;
  // A weak memory model costs time. So after the first run, only a program that
  // has weak atomics gets it.
  if (SeedsUsed == 0 || Known.hasWeakAtomics())
    Result.Memory = Settings.Memory;
  Result.Seed = format::combine(Settings.Seed,
                                SeedsUsed++ * Settings.Shards + Settings.Shard);
  Result.RacySites = Known.racySites();
  Result.DetectsRaces = Settings.DetectsRaces;
  Result.MaySeekWitness = Settings.SurvivesFailures && Settings.AddsVariations;
  return Result;
}

/// One run in ten looks for a fragile failure, of a kind that the program can
/// have and that the other runs leave out.
Purpose Planner::nextPurpose() {
  constexpr uint64_t FragileInterval = 10;
  if (!Settings.SeeksFragile || !Settings.AddsVariations ||
      Proposals % FragileInterval != 0)
    return Purpose::Search;
  bool Stalls = Known.hasDeadlines() && !Settings.EarlyTimeouts;
  bool Wakeups = Known.hasConditionWaits() && !Settings.SpuriousWakeups;
  if (Stalls && (!Wakeups || FragilePlans++ % 2 == 0))
    return Purpose::LongStalls;
  return Wakeups ? Purpose::SpuriousWakeups : Purpose::Search;
}

/// Any schedule predicts most races, so a few runs that examine everything are
/// enough to find the racy sites.
bool Planner::skimsNext() const {
  constexpr uint64_t FullRunInterval = 32;
  // One run of a stress test already switches threads thousands of times.
  uint64_t FirstFullRuns = Known.isStressTest() ? 1 : 3;
  return Settings.Skim && Settings.AddsVariations &&
         (Known.isComputeBound() || Known.isStressTest()) &&
         Proposals > FirstFullRuns && Proposals % FullRunInterval != 0;
}

Proposal Planner::next() {
  Proposal Result;
  Plan &Next = Result.Next;
  if (Proposals++ == 0) {
    // Other runs are compared with the first, so nothing disturbs it.
    Next = basePlan();
    Next.usePicker(PickerKind::Oldest);
  } else {
    Purpose Aim = nextPurpose();
    // Once all planned runs have been tried, Strategy::weightAfter shifts runs
    // to random sampling. A search that saves switches does without that:
    // sampling switches often, and such a search has runs to spare.
    bool HasTriedAll =
        !Settings.SavesSwitches && !Strategies.hasUntriedPlans(Known);
    do {
      Next = basePlan();
      Next.Aim = Aim;
      Next.Skim = skimsNext();
      Result.Origin.Author = Strategies.propose(Known, Random, Next,
                                                HasTriedAll ? Seen.runs() : 0);
      addVariations(Next);
    } while (!isWorthRunning(Next));
    if (LooksPastRaces && Next.Aim != Purpose::Witness && Random.oneIn(2))
      Next.DetectsRaces = false;
  }
  Result.Origin.RacySiteCount = Next.RacySites.size();
  Result.Origin.FollowsScript = !Next.Script.Steps.empty();
  Result.Origin.Aim = Next.Aim;
  Result.Origin.WantsLongTrace = Budget.isPaidUp() && isStudyDue(Result.Origin);
  Result.Origin.HasCredit = Budget.hasCreditFor(Known.typicalSteps());
  return Result;
}

/// Varies how waits may end while threads could run.
void Planner::varyTime(Plan &Next) {
  using format::Hold;
  if (Next.Aim == Purpose::SpuriousWakeups ||
      (Settings.SpuriousWakeups && Random.oneIn(2)))
    Next.SpuriousWakeups = Random.pick({500, 500, 100});
  if (!Known.hasDeadlines())
    return;
  Next.DelaysWithoutLimit = Next.Aim == Purpose::LongStalls ||
                            (Settings.EarlyTimeouts && Random.oneIn(2));
  if (!Next.DelaysWithoutLimit && !Settings.Delays)
    return;
  // A hold that outlasts a wait aims the delay at one place. Overtaking finds
  // the rest, and needs no other thread to come to rest.
  bool Outlasts = !Next.Holds.empty() && !Random.oneIn(3);
  if (Outlasts)
    Next.addHoldFlags(Random.pick<uint32_t>(
        {Hold::OutlastSleeps, Hold::OutlastAll, Hold::OutlastAll}));
  bool Overtakes =
      Random.oneIn(Outlasts ? 4 : 2) || (Next.DelaysWithoutLimit && !Outlasts);
  if (Overtakes && Settings.SurvivesFailures)
    Next.Overtaking = Random.pick({1000, 500, 100});
}

/// An exit cuts the other threads short, and most bugs need them to run. So
/// most plans let them run before the static destructors, and the rest
/// afterwards.
void Planner::holdExits(Plan &Next) {
  if (Known.earlyExits().empty())
    return;
  // These holds outrank the strategies', so they are the last to give way.
  constexpr uint32_t ExitRank = 2;
  bool BeforeDestructors = Proposals == 2 || !Random.oneIn(5);
  for (format::ContextKey Exit :
       BeforeDestructors ? Known.earlyExits() : Known.terminations())
    if (Next.Holds.size() < format::MaxHolds / 2)
      Next.Holds.push({{Exit, 0, 0}, {}, 0, ExitRank});
}

/// Varies what helps every strategy alike.
void Planner::addVariations(Plan &Next) {
  if (!Settings.AddsVariations || Next.IsRepeat)
    return;
  // The other variations would make a run stray from its script.
  if (!Next.Script.Steps.empty())
    return;

  // The first plans find most bugs, so they keep all their switches.
  constexpr uint64_t PlansAtFullCost = 32;
  if (Settings.SavesSwitches && Proposals > PlansAtFullCost)
    saveSwitches(Next);

  holdExits(Next);

  if (Next.Aim != Purpose::Witness)
    varyTime(Next);
  // The quarantine catches a use after free, but an ABA bug needs the memory
  // to be reused.
  constexpr uint64_t RunsWithQuarantine = 8;
  Next.ReusesFreedMemory = Proposals > RunsWithQuarantine && Random.oneIn(4);
}

/// Makes most plans cheaper to run. The rest keep every schedule within reach.
void Planner::saveSwitches(Plan &Next) {
  bool IsPos = Next.Picker == PickerKind::Pos && Next.Holds.empty();
  if (IsPos || Random.oneIn(Next.Holds.empty() ? 3 : 16))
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
    if (Each.At.Thread == 0 && !Next.NeedsEveryVisit)
      Each.Flags |= format::Hold::FirstOnly;
}

/// The pickers `oldest` and `newest` draw no random numbers, so equal holds
/// give equal runs whatever the seed. Such a plan runs once, and in one shard.
bool Planner::isWorthRunning(const Plan &Next) {
  bool IsOldest = Next.Picker == PickerKind::Oldest;
  // With any of these variations, equal holds may give different runs.
  bool IsPlain = Next.Overtaking == 0 && Next.SpuriousWakeups == 0 &&
                 !Next.DelaysWithoutLimit;
  if (Settings.PickerIsFixed || !IsPlain ||
      !(IsOldest || Next.Picker == PickerKind::Newest))
    return true;
  const char *Picker = IsOldest ? "oldest" : "newest";
  uint64_t Identity = format::combine(
      format::hashBytes(Picker, __builtin_strlen(Picker)),
      format::hashBytes(Next.Holds.begin(),
                        Next.Holds.size() * sizeof(format::Hold)));
  if (!Next.WeakReads.empty())
    Identity = format::combine(
        Identity,
        format::hashBytes(Next.WeakReads.begin(),
                          Next.WeakReads.size() * sizeof(format::WeakRead)));
  // Forgetting now and then keeps memory from growing with the runs.
  constexpr size_t MostRemembered = 1 << 16;
  if (DeterministicPlansTried.size() == MostRemembered)
    DeterministicPlansTried.clear();
  return Identity % Settings.Shards == Settings.Shard &&
         DeterministicPlansTried.insert(
             format::combine(Identity, Next.RacySites.size()));
}

void Planner::learn(const PlanOrigin &Origin, const RunView &Done,
                    const Plan *Cause) {
  // What a run shows beyond the limits of the search must not steer it.
  if (Origin.Aim != Purpose::Search) {
    Seen.add({});
    return;
  }
  bool FoundNew = Seen.add(Done) != 0;
  FoundNew |= Known.readSummary(Done);
  if (Origin.Author != NoStrategy)
    Strategies.reward(Origin.Author, FoundNew);
  if (isWorthStudying(Origin, Done, FoundNew))
    study(Origin, Done, Cause);
  Budget.earn(Done);
}

void Planner::study(const PlanOrigin &Origin, const RunView &Done,
                    const Plan *Cause) {
  Budget.spend(Done);
  StudiedRacySites = rt::max(StudiedRacySites, Origin.RacySiteCount);
  StudiedContexts = rt::max(StudiedContexts, Done.Contexts.size());
  uint64_t Before = Known.revision();
  Known.studyTrace(Done);
  Strategies.study(Done, Origin.FollowsScript ? nullptr : Cause);
  LastStudiedRun = Seen.runs();
  if (!Settings.RecordsBehaviours &&
      (Known.revision() != Before || Strategies.hasUntriedPlans(Known)))
    LastFruitfulRun = Seen.runs();
}

/// Walking a trace is costly, and a run with no new behaviour seldom has a new
/// conflict. So the planner studies the runs that follow a discovery, those
/// with new scheduling points or a script, and a sample of the rest.
bool Planner::isStudyDue(const PlanOrigin &Origin) const {
  constexpr uint64_t StudyInterval = 32;
  if (Origin.RacySiteCount > StudiedRacySites || Origin.FollowsScript)
    return true;
  uint64_t Runs = Seen.runs();
  if (Settings.RecordsBehaviours)
    return Runs < Seen.lastNewRun() + StudyInterval ||
           Runs / StudyInterval != LastStudiedRun / StudyInterval;
  // Without behaviours, a discovery shows only in a study, so the sample
  // shrinks slowly: the gap is a fraction of the time since the last discovery.
  uint64_t Gap = (Runs - LastFruitfulRun) / StudyInterval;
  return Runs - LastStudiedRun >= rt::min(Gap, 2 * StudyInterval);
}

bool Planner::isWorthStudying(const PlanOrigin &Origin, const RunView &Done,
                              bool FoundNew) const {
  if (isLong(Done))
    return (Origin.WantsLongTrace && Budget.isPaidUp()) ||
           (Origin.HasCredit && Budget.hasCreditFor(Done.Steps) &&
            Budget.hasNewContext(Done));
  // Runs without behaviours share one process, and one table of contexts.
  bool ReachedNewCode =
      !Settings.RecordsBehaviours && Done.Contexts.size() > StudiedContexts;
  return FoundNew || ReachedNewCode || isStudyDue(Origin);
}

bool Planner::needsTrace(const PlanOrigin &Origin, const RunView &Done) const {
  return !isLong(Done) || (Origin.Aim == Purpose::Search &&
                           (Origin.WantsLongTrace ||
                            (Origin.HasCredit && Budget.hasNewContext(Done)) ||
                            Known.hasNewRace(Done)));
}

bool Planner::saturated() const {
  constexpr uint64_t LeastQuietRuns = 300;
  return isSaturated(Seen.runs(), Seen.lastNewRun(), LeastQuietRuns) &&
         !Strategies.hasUntriedPlans(Known);
}

} // namespace impact::search

#include "policy/search/Knowledge.h"

#include "platform/Sorting.h"

namespace impact::search {

/// The same code may race on one variable that is suppressed, and on another.
static uint64_t identityOf(const RunView &Done, const format::Race &Predicted) {
  uint64_t Pair =
      unorderedPairKey(Done.key(Predicted.Earlier), Done.key(Predicted.Later));
  return format::combine(Pair, Predicted.Suppressed);
}

bool Knowledge::hasNewRace(const RunView &Done) const {
  for (const format::Race &Predicted : Done.Races)
    if (!RacyPairs.find(identityOf(Done, Predicted)))
      return true;
  return false;
}

bool Knowledge::readSummary(const RunView &Done) {
  TypicalSteps =
      TypicalSteps == 0 ? Done.Steps : (3 * TypicalSteps + Done.Steps + 2) / 4;
  LongestRun =
      rt::max(LongestRun, Done.Steps + Done.Accesses / format::AccessesPerStep);
  if (Done.IsComplete || Done.Flags & format::RunSummary::TraceTruncated)
    ShortestRun = rt::min(ShortestRun, Done.Steps);
  // Starting a run, and passing a scheduling point, cost about as much as this
  // many plain accesses.
  constexpr uint64_t AccessesPerRun = 300000, AccessesPerPoint = 100;
  IsComputeBound |=
      Done.Accesses > AccessesPerRun + AccessesPerPoint * Done.Steps;
  HasDeadlines |= (Done.Flags & format::RunSummary::HadDeadline) != 0;
  HasConditionWaits |= (Done.Flags & format::RunSummary::HadConditionWait) != 0;
  HasWeakAtomics |= (Done.Flags & format::RunSummary::HadWeakAtomic) != 0;

  size_t Before = RacyPairs.size(), FirstNew = Races.size();
  for (const format::Race &Predicted : Done.Races) {
    if (!RacyPairs.insert(identityOf(Done, Predicted)))
      continue;
    PredictedRace Race{Done.key(Predicted.Earlier), Done.key(Predicted.Later),
                       Done.site(Predicted.Earlier),
                       Done.site(Predicted.Later)};
    if (!Predicted.Suppressed)
      Races.push(Race);
    if (!Done.isWithHandler(Predicted))
      addRacyVariable(Race.EarlierSite);
    addRacyVariable(Race.LaterSite);
    RacyContexts.insert(Race.Earlier);
    RacyContexts.insert(Race.Later);
  }
  addReadersOfRacyWrites(Done);
  if (FirstNew < Races.size()) {
    OwnedVector<format::WeakRead> Made = weakReadsOf(Done);
    for (size_t Index = FirstNew; Index < Races.size(); ++Index)
      for (uint32_t Rank = 0; Rank < rt::min(Made.size(), MostWeakReads);
           ++Rank)
        Races[Index].WeakReads[Rank] = Made[Rank];
  }
  return RacyPairs.size() != Before;
}

void Knowledge::studyTrace(const RunView &Done) {
  Conflicts.learn(Done);
  size_t Unjoined = 0;
  for (const format::Event &Each : Done.Events) {
    if (Each.What == format::Action::Create)
      ++Unjoined;
    else if (Each.What == format::Action::Join && Unjoined != 0 &&
             !failed(Each))
      --Unjoined;
    else if (Each.What == format::Action::Exit && Unjoined != 0 &&
             !rt::findItem(EarlyExits, Done.key(Each.Where)))
      EarlyExits.push(Done.key(Each.Where));
    else if (Each.What == format::Action::Terminate &&
             !rt::findItem(Terminations, Done.key(Each.Where)))
      Terminations.push(Done.key(Each.Where));
  }
}

/// The race detector keeps one access for each thread between synchronisations,
/// so it predicts no race for a read that follows the thread's own write. But a
/// bug may need a switch between the two, so that read becomes racy too.
void Knowledge::addReadersOfRacyWrites(const RunView &Done) {
  if (RacyContexts.size() == 0)
    return;
  for (const format::Behaviour &Each : Done.Behaviours)
    if (Each.Kind == format::BehaviourKind::ReadsFrom &&
        (Each.Flags & format::Behaviour::SameThread) != 0 &&
        Done.Contexts[Each.Second].What == format::Action::Read &&
        RacyContexts.find(Done.key(Each.First)))
      addRacySite(Done.site(Each.Second));
}

/// A function's other uses of a racy variable are likely to race too, even
/// those that no run has reached.
void Knowledge::addRacyVariable(uint64_t Site) {
  addRacySite(Site);
  if (!Source || !SitesOfRacyVariables.insert(Site))
    return;
  OwnedVector<uint64_t> Uses;
  Source->listUsesOfSameVariable(Site, Uses);
  for (uint64_t Use : Uses) {
    SitesOfRacyVariables.insert(Use);
    addRacySite(Use);
  }
}

void Knowledge::addRacySite(uint64_t Site) {
  uint32_t Place =
      rt::partitionPoint(RacySites, [&](uint64_t Each) { return Each < Site; });
  if (Site != 0 && (Place == RacySites.size() || RacySites[Place] != Site))
    rt::insertAt(RacySites, Place, Site);
}

} // namespace impact::search

#include "search/Knowledge.h"

#include <algorithm>

namespace impact {

uint64_t siteOf(const Program &Code, format::ContextKey Key) {
  const KnownContext *Leaf = Code.context(Key);
  if (Leaf && Leaf->Site == 0)
    Leaf = Code.context(Leaf->Parent);
  return Leaf ? Leaf->Site : 0;
}

bool Knowledge::notice(const Run &Done) {
  Steps = Steps == 0 ? Done.Summary.Steps
                     : (3 * Steps + Done.Summary.Steps + 2) / 4;
  // About what starting a run costs, and what a scheduling point does.
  constexpr uint64_t AccessesPerRun = 300000, AccessesPerStep = 100;
  Computes |= Done.Summary.Accesses >
              AccessesPerRun + AccessesPerStep * Done.Summary.Steps;
  size_t Before = Pairs.size();
  for (format::Race Predicted : Done.Races) {
    PredictedRace Race{Done.key(Predicted.Earlier), Done.key(Predicted.Later)};
    if (!Pairs.insert(std::minmax(Race.Earlier, Race.Later)).second)
      continue;
    if (!Predicted.Suppressed)
      Races.push_back(Race);
    addRacyVariable(siteOf(Code, Race.Earlier));
    addRacyVariable(siteOf(Code, Race.Later));
    RacyContexts.insert({Race.Earlier, Race.Later});
  }
  addReadersOfRacyWrites(Done);
  return Pairs.size() != Before;
}

void Knowledge::study(const Run &Done) {
  ++Revision;
  Competing.learn(Done);
  size_t Living = 0;
  for (const format::Event &Each : Done.Events) {
    Living += Each.What == format::Action::Create;
    Living -= Each.What == format::Action::Join && Living != 0 &&
              (Each.Flags & format::Event::Failed) == 0;
    if (Each.What == format::Action::Exit && Living != 0 &&
        std::count(Exits.begin(), Exits.end(), Done.key(Each.Where)) == 0)
      Exits.push_back(Done.key(Each.Where));
  }
}

/// The detector keeps one access a thread between synchronisations, so it names
/// no race for a read that follows the thread's own write. A bug may need one.
void Knowledge::addReadersOfRacyWrites(const Run &Done) {
  if (RacyContexts.empty())
    return;
  for (const format::Behaviour &Each : Done.Behaviours)
    if (Each.Kind == format::BehaviourKind::ReadsFrom &&
        (Each.Flags & format::Behaviour::SameThread) != 0 &&
        Done.Contexts[Each.Second].What == format::Action::Read &&
        RacyContexts.contains(Done.key(Each.First)))
      addRacySite(siteOf(Code, Done.key(Each.Second)));
}

/// A function's other uses of a racy variable are likely to race too, even
/// those that no run has reached.
void Knowledge::addRacyVariable(uint64_t Id) {
  addRacySite(Id);
  const Site *Racy = Code.site(Id);
  if (!Racy || Racy->Detail.empty() || Racy->inSystemHeader())
    return;
  auto Owner = Code.functions().find(Racy->Function);
  if (Owner == Code.functions().end())
    return;
  for (uint64_t Sibling : Owner->second.Sites)
    if (Code.site(Sibling)->Detail == Racy->Detail)
      addRacySite(Sibling);
}

void Knowledge::addRacySite(uint64_t Site) {
  auto Place = std::lower_bound(RacySites.begin(), RacySites.end(), Site);
  if (Site != 0 && (Place == RacySites.end() || *Place != Site))
    RacySites.insert(Place, Site);
}

void Knowledge::addFocus(const std::vector<uint64_t> &Sites) {
  ++Revision;
  Focus.insert(Sites.begin(), Sites.end());
}

bool Knowledge::inFocus(format::ContextKey Key) const {
  if (Focus.empty())
    return false;
  std::vector<const Site *> Frames = Code.stack(Key);
  return std::any_of(Frames.begin(), Frames.end(), [&](const Site *Frame) {
    return Focus.contains(Frame->Id);
  });
}

} // namespace impact

#include "compare/Difference.h"

#include "compare/WakeUps.h"
#include "model/Spelling.h"

namespace impact {

using format::Action;
using format::BehaviourKind;

/// Whether the event updates a shared_ptr's count. Such updates are ignored:
/// they are atomics, but the programmer did not write them to communicate.
static bool isReferenceCount(const Program &Code, const KnownContext &Leaf) {
  constexpr size_t NearestFrames = 4;
  if (!format::isAtomicAccess(Leaf.What))
    return false;
  std::vector<const Site *> Stack = Code.stack(Leaf.Key);
  Stack.resize(std::min(Stack.size(), NearestFrames));
  for (const Site *Frame : Stack) {
    if (!Frame->inSystemHeader())
      return false;
    for (std::string_view Owner : {"::_Sp_counted_base::", "::__shared_count::",
                                   "::__shared_weak_count::"})
      if (Frame->FunctionName.find(Owner) != std::string_view::npos)
        return true;
  }
  return false;
}

/// Whether it is worth reporting that two threads are about to do such events
/// at the same time. For plain accesses it is not, since that is a data race
/// and reported as a finding. Nor is it for a signal, which has the same effect
/// just inside its critical section as just after it.
static bool canOverlap(Action What) {
  return format::isAtomicAccess(What) || What == Action::Observe;
}

Difference::Difference(const Places &Map, PerVersion<const Observations *> Seen,
                       bool AreExhaustive)
    : Map(Map), Seen(Seen), Objects(Map.size()), Shared(Map.size()),
      Guarded(Map.size()), AfterSharing(Map.size()) {
  for (Version Side : BothVersions)
    findRegions(Side);
  for (Version Side : BothVersions)
    findObjects(Side);
  for (PlaceIndex At = 1; At < Map.size(); ++At) {
    uint32_t Object = Objects.findLeader(At);
    Shared[Object] = Shared[Object] || Shared[At];
    Guarded[Object] = Guarded[Object] || Guarded[At];
  }
  for (Version Side : BothVersions)
    if (AreExhaustive)
      findCompetingStores(Side);
  for (Version Side : BothVersions)
    project(Side);
  findHarmlessObjects();
  findRewrittenAtomics();
}

void Difference::findRegions(Version Side) {
  const Program &Code = Map.match().program(Side);
  Regions[Side].resize(Map.size());
  for (const auto &[Key, Context] : Code.contexts()) {
    if (Context.What == Action::Call)
      continue;
    std::set<PlaceIndex> &Around = Regions[Side][Map.of(Side, Key)];
    for (format::ContextKey Anchor : Context.Anchors)
      Around.insert(Map.of(Side, Anchor));
    if (Context.Anchors.empty())
      Around.insert(0);
    if (isReferenceCount(Code, Context))
      ReferenceCounts[Side].insert(Key);
  }
}

/// Whether a raw behaviour is left out of the comparison altogether.
bool Difference::isIgnored(Version Side, const RawBehaviour &Raw) const {
  if (!Map.of(Side, Raw.Second) || ReferenceCounts[Side].contains(Raw.First) ||
      ReferenceCounts[Side].contains(Raw.Second))
    return true;
  // The caller of std::lock never learns of the tries that fail within it.
  if (Raw.Kind == BehaviourKind::Refusal)
    return takesSeveralLocks(Map.match().program(Side), Raw.Second);
  return Raw.Kind == BehaviourKind::Overlap &&
         !(canOverlap(Map[Map.of(Side, Raw.First)].What) &&
           canOverlap(Map[Map.of(Side, Raw.Second)].What));
}

void Difference::findObjects(Version Side) {
  for (const auto &[Raw, How] : Seen[Side]->Behaviours) {
    if (isIgnored(Side, Raw))
      continue;
    PlaceIndex First = Map.of(Side, Raw.First),
               Second = Map.of(Side, Raw.Second);
    if (Raw.Kind == BehaviourKind::LockSet) {
      AfterSharing[Second] = true;
      if (First && !format::onlyReads(Map[Second].What))
        Guarded[Second] = true;
    } else if (First && Raw.Kind != BehaviourKind::LockOrder) {
      Objects.join(First, Second);
      if (!Raw.SameThread)
        Shared[Second] = true;
      if (Raw.Kind == BehaviourKind::Overlap)
        AfterSharing[First] = AfterSharing[Second] = true;
    }
  }
}

/// An atomic store that another thread's read sees in some schedules, and not
/// in others, sets no initial value. Only whole sets show that for certain.
void Difference::findCompetingStores(Version Side) {
  absl::flat_hash_set<PlaceIndex> SeesFirstValue;
  for (const auto &[Raw, How] : Seen[Side]->Behaviours)
    if (Raw.Kind == BehaviourKind::ReadsFrom &&
        (!Raw.First || isPlain(Map.of(Side, Raw.First))))
      SeesFirstValue.insert(Map.of(Side, Raw.Second));
  for (const auto &[Raw, How] : Seen[Side]->Behaviours)
    if (PlaceIndex Write = Map.of(Side, Raw.First);
        Raw.Kind == BehaviourKind::ReadsFrom && Write && !isPlain(Write) &&
        !Raw.SameThread && How.Runs < Seen[Side]->Runs &&
        SeesFirstValue.contains(Map.of(Side, Raw.Second)))
      AfterSharing[Write] = true;
}

bool Difference::isPlain(PlaceIndex At) const {
  return At != 0 && At != PlacedBehaviour::OwnWrite &&
         format::isPlainAccess(Map[At].What);
}

/// Whether a write only sets an initial value: it comes before the memory is
/// shared. Which of several such writes a read sees is up to the optimiser,
/// which merges them. An atomic store that both builds make is left as it is.
bool Difference::isInitialisation(PlaceIndex Write) const {
  return !AfterSharing[Write] && (isPlain(Write) || !Map[Write].isInBoth());
}

bool Difference::sharesRegion(Version Side, PlaceIndex At,
                              PlaceIndex Other) const {
  return std::any_of(
      Regions[Side][At].begin(), Regions[Side][At].end(),
      [&](PlaceIndex Region) { return Regions[Side][Other].contains(Region); });
}

/// Translates the raw behaviours of one build to places, and keeps those that
/// concern shared objects.
void Difference::project(Version Side) {
  for (const auto &[Raw, How] : Seen[Side]->Behaviours) {
    if (isIgnored(Side, Raw))
      continue;
    PlacedBehaviour What{Raw.Kind, Map.of(Side, Raw.First),
                         Map.of(Side, Raw.Second)};
    bool Counts = Shared[Objects.findLeader(What.Second)];
    switch (Raw.Kind) {
    case BehaviourKind::ReadsFrom:
      // A plain read of the thread's own write in the same region is ignored,
      // because an optimiser may keep the value in a register.
      if (What.First && Raw.SameThread && isPlain(What.Second) &&
          sharesRegion(Side, What.First, What.Second))
        Counts = false;
      else if (What.First && (isInitialisation(What.First) ||
                              (Raw.SameThread && isPlain(What.Second))))
        What.First = 0;
      else if (What.First && Raw.SameThread)
        What.First = PlacedBehaviour::OwnWrite;
      break;
    case BehaviourKind::Overlap:
      if (What.First > What.Second)
        std::swap(What.First, What.Second);
      break;
    case BehaviourKind::LockOrder:
      Counts = Counts && Shared[Objects.findLeader(What.First)];
      break;
    case BehaviourKind::LockSet:
      Counts = Counts && Guarded[Objects.findLeader(What.Second)] &&
               (!What.First || Shared[Objects.findLeader(What.First)]);
      break;
    case BehaviourKind::Refusal:
      Counts = true;
      break;
    case BehaviourKind::HandOff:
      break;
    }
    if (Counts)
      Projected[Side][What].Raws.emplace_back(&Raw, &How);
  }
  for (const auto &[What, How] : Projected[Side]) {
    addForms(Side, What);
    for (auto [Raw, Occurred] : How.Raws)
      if (PlacedBehaviour Exact = withWriter(Side, What, *Raw); Exact != What)
        addForms(Side, Exact);
    if (What.Kind == BehaviourKind::LockSet && What.First)
      UnderLock[Side].insert(What.Second);
  }
}

/// Puts back a write that counts as the initial value. The other build may have
/// merged it with one that does not.
PlacedBehaviour Difference::withWriter(Version Side, PlacedBehaviour What,
                                       const RawBehaviour &Raw) const {
  if (What.Kind == BehaviourKind::ReadsFrom && !What.First)
    What.First = Map.of(Side, Raw.First);
  return What;
}

/// Two places may be the same access if they share an alias. A plain access has
/// its regions for aliases as well as its place, because within a region an
/// optimiser freely merges and moves plain accesses to one object.
absl::InlinedVector<uint64_t, 4> Difference::aliasesOf(Version Side,
                                                       PlaceIndex At) const {
  absl::InlinedVector<uint64_t, 4> Aliases{At};
  if (isPlain(At))
    for (PlaceIndex Region : Regions[Side][At])
      Aliases.push_back(~uint64_t{Region});
  return Aliases;
}

absl::InlinedVector<Difference::Form, 4>
Difference::formsOf(Version Side, const PlacedBehaviour &What) const {
  absl::InlinedVector<Form, 4> Result;
  uint32_t Object = Objects.findLeader(What.Second);
  for (uint64_t First : aliasesOf(Side, What.First))
    for (uint64_t Second : aliasesOf(Side, What.Second))
      Result.emplace_back(What.Kind, Object, First, Second);
  return Result;
}

void Difference::addForms(Version Side, const PlacedBehaviour &What) {
  for (const Form &Each : formsOf(Side, What))
    Forms[Side][Each] |= !format::onlyReads(Map[What.Second].What);
}

bool Difference::hasEquivalent(Version Side,
                               const PlacedBehaviour &What) const {
  // A read under a lock does not excuse a write there.
  bool NeedsWrite = What.Kind == BehaviourKind::LockSet &&
                    !format::onlyReads(Map[What.Second].What);
  for (const Form &Each : formsOf(Side, What))
    if (auto There = Forms[other(Side)].find(Each);
        There != Forms[other(Side)].end() && (There->second || !NeedsWrite))
      return true;
  return false;
}

/// Whether a behaviour that the other build lacks can be dismissed, because
/// that build has an equivalent one or because the difference cannot matter.
bool Difference::canDismiss(Version Side, const PlacedBehaviour &What) const {
  // A plain access that only one build makes, such as one for a log line, does
  // not change how threads meet unless it comes with synchronisation or races.
  for (PlaceIndex At : {What.First, What.Second})
    if (isPlain(At) && !Map[At].isInBoth())
      return true;
  if (hasEquivalent(Side, What))
    return true;
  // A lock set is reported only for an access that the other build did under a
  // lock. Added locking shows as new hand-offs instead.
  return What.Kind == BehaviourKind::LockSet &&
         !UnderLock[other(Side)].contains(What.Second);
}

/// Whether a read sees an initial value only in that it sees writes which the
/// other build has merged with later ones.
bool Difference::hasMergedWriters(Version Side, const PlacedBehaviour &What,
                                  const Shown &How) const {
  return std::all_of(How.Raws.begin(), How.Raws.end(), [&](const auto &Each) {
    PlacedBehaviour Exact = withWriter(Side, What, *Each.first);
    return Exact != What && hasEquivalent(Side, Exact);
  });
}

static uint64_t firstRunOf(const Occurrences &Seen) {
  return Seen.RunNumbers.empty() ? 0 : Seen.RunNumbers.front();
}

Candidate Difference::candidate(Version Side, const PlacedBehaviour &What,
                                const Shown &How) const {
  Candidate Found{Side, What, format::combine(Side, uint64_t(What.Kind)), {}};
  Found.Name = format::combine(Found.Name, What.Unchecked);
  for (PlaceIndex At :
       {What.First, What.Second, What.FirstRole, What.SecondRole})
    Found.Name = format::combine(
        Found.Name, At == PlacedBehaviour::OwnWrite ? At : Map[At].Name);
  std::set<uint32_t> Runs;
  Found.IsWeak = true;
  for (auto [Raw, Occurred] : How.Raws) {
    Found.IsWeak = Found.IsWeak && isWeak(Side, What, *Raw);
    Runs.insert(Occurred->RunNumbers.begin(), Occurred->RunNumbers.end());
    Found.Hits = std::max({Found.Hits, Occurred->Runs, uint64_t{Runs.size()}});
    if (!Found.Seen || std::pair(firstRunOf(*Occurred), *Raw) <
                           std::pair(firstRunOf(*Found.Seen), Found.Example)) {
      Found.Example = *Raw;
      Found.Seen = Occurred;
    }
  }
  return Found;
}

/// Adds behaviours that both builds have, but that only `Side` shows between a
/// certain pair of threads. Threads that run the same code are told apart by
/// their role: the place where they were started.
void Difference::addNewRolePairs(Version Side,
                                 std::vector<Candidate> &Found) const {
  Version Other = other(Side);
  absl::flat_hash_set<std::pair<PlaceIndex, PlaceIndex>> Met, Visits;
  for (const auto &[Raw, How] : Seen[Other]->Behaviours) {
    PlaceIndex FirstRole = Map.of(Other, Raw.FirstRole);
    PlaceIndex SecondRole = Map.of(Other, Raw.SecondRole);
    Visits.emplace(FirstRole, Map.of(Other, Raw.First));
    Visits.emplace(SecondRole, Map.of(Other, Raw.Second));
    if (Raw.First && !Raw.SameThread)
      Met.emplace(FirstRole, SecondRole);
  }
  auto IsUnchanged = [&](PlaceIndex Role) {
    const Place &Start = Map[Role];
    return Start.Chains[Old].size() == 1 && Start.Chains[New].size() == 1 &&
           Start.Chains[Old][0]->loopDepth() ==
               Start.Chains[New][0]->loopDepth();
  };
  Projection ByRoles;
  for (const auto &[What, How] : Projected[Side]) {
    if (!Projected[Other].contains(What) || isPlain(What.Second) ||
        What.Kind > BehaviourKind::HandOff)
      continue;
    for (auto [Raw, Occurred] : How.Raws) {
      PlacedBehaviour Exact = What;
      Exact.FirstRole = Map.of(Side, Raw->FirstRole);
      Exact.SecondRole = Map.of(Side, Raw->SecondRole);
      if (What.First && !Raw->SameThread && IsUnchanged(Exact.FirstRole) &&
          IsUnchanged(Exact.SecondRole) &&
          Visits.contains(std::pair(Exact.FirstRole, What.First)) &&
          Visits.contains(std::pair(Exact.SecondRole, What.Second)) &&
          !Met.contains(std::pair(Exact.FirstRole, Exact.SecondRole)))
        ByRoles[Exact].Raws.emplace_back(Raw, Occurred);
    }
  }
  for (const auto &[What, How] : ByRoles)
    Found.push_back(candidate(Side, What, How));
}

/// Adds the hand-offs that end a wait for good in `Side`, where the other build
/// goes on to check the wait's condition again.
void Difference::addUncheckedWakeUps(Version Side,
                                     std::vector<Candidate> &Found) const {
  auto WakeUps = uncheckedWakeUps(Map, Seen, Side);
  Projection Unchecked;
  for (const auto &[What, How] : Projected[Side]) {
    if (What.Kind != BehaviourKind::HandOff)
      continue;
    PlacedBehaviour Marked = What;
    Marked.Unchecked = true;
    for (auto [Raw, Occurred] : How.Raws)
      if (WakeUps.contains(Raw->Second))
        Unchecked[Marked].Raws.emplace_back(Raw, Occurred);
  }
  for (const auto &[What, How] : Unchecked)
    Found.push_back(candidate(Side, What, How));
}

std::vector<Candidate> Difference::onlyIn(Version Side) const {
  std::vector<Candidate> Found;
  for (const auto &[What, How] : Projected[Side])
    if (!Projected[other(Side)].contains(What) && !canDismiss(Side, What) &&
        !hasMergedWriters(Side, What, How))
      Found.push_back(candidate(Side, What, How));
  addUncheckedWakeUps(Side, Found);
  if (std::all_of(Found.begin(), Found.end(),
                  [](const Candidate &Each) { return Each.IsWeak; }))
    addNewRolePairs(Side, Found);
  return Found;
}

std::vector<uint64_t> Difference::discoveries(Version Side) const {
  std::vector<uint64_t> Runs;
  for (const auto &[What, How] : Projected[Side]) {
    uint64_t First = UINT64_MAX;
    for (auto [Raw, Occurred] : How.Raws)
      First = std::min(First, firstRunOf(*Occurred));
    Runs.push_back(First);
  }
  std::sort(Runs.begin(), Runs.end());
  return Runs;
}

uint64_t Difference::singletons(Version Side) const {
  return std::count_if(Projected[Side].begin(), Projected[Side].end(),
                       [](const auto &Entry) {
                         const auto &Raws = Entry.second.Raws;
                         return Raws.size() == 1 && Raws[0].second->Runs == 1;
                       });
}

} // namespace impact

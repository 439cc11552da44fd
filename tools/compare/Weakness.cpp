// The part of Difference that decides which candidates are weak: too likely to
// be harmless, or the work of a compiler or a library, to be an alarm alone.
#include "compare/Difference.h"

namespace impact {

using format::Action;
using format::BehaviourKind;

/// Whether the access is written in the user's code, and not inside a library
/// function that the user calls.
static bool isInUserCode(const Place &At, Version Side) {
  const std::vector<ChainFrame> &Frames = At.Chains[Side][0]->Frames;
  return !Frames.empty() &&
         (!isCall(*Frames.back().At) ||
          Frames.back().At->Detail.find("atomic") != std::string_view::npos);
}

/// Finds the objects that only one build has and that cannot change a result,
/// such as a logger's lock and buffer, a counter that is only added to, or the
/// guard of a static. If such an object does affect the others, that shows in
/// their behaviours.
void Difference::findHarmlessObjects() {
  std::vector<bool> OneSided(Map.size(), true);
  for (PlaceIndex At = 1; At < Map.size(); ++At)
    if (Map[At].isInBoth())
      OneSided[Objects.findLeader(At)] = false;
  Harmless = OneSided;
  for (Version Side : BothVersions)
    for (const auto &[What, How] : Projected[Side]) {
      // A lock matters if it guards data that both builds have, unless it only
      // takes a further look at that data.
      if (const Place &Access = Map[What.Second];
          What.Kind == BehaviourKind::LockSet && What.First &&
          isInUserCode(Access, Side) &&
          !OneSided[Objects.findLeader(What.Second)] &&
          (Access.isInBoth() || !format::onlyReads(Access.What)))
        Harmless[Objects.findLeader(What.First)] = false;
      if (What.Kind == BehaviourKind::Overlap)
        for (PlaceIndex At : {What.First, What.Second})
          if (Map[At].What != Action::AtomicUpdate &&
              isInUserCode(Map[At], Side))
            Harmless[Objects.findLeader(At)] = false;
    }
}

/// An optimiser may turn an exchange whose result is unused into a store, or an
/// update that changes nothing into a load. Each build then has a place of its
/// own for the same frames.
void Difference::findRewrittenAtomics() {
  Rewritten.assign(Map.size(), false);
  absl::flat_hash_map<uint64_t, PerVersion<std::vector<PlaceIndex>>> ByFrames;
  for (PlaceIndex At = 1; At < Map.size(); ++At)
    if (format::isAtomicAccess(Map[At].What) && !Map[At].isInBoth())
      for (Version Side : BothVersions)
        for (const Chain *Each : Map[At].Chains[Side])
          if (!Each->lastChange())
            ByFrames[Each->keptFrames()][Side].push_back(At);
  for (const auto &[Frames, Found] : ByFrames)
    for (Version Side : BothVersions)
      for (PlaceIndex At : Found[Side])
        Rewritten[At] = !Found[other(Side)].empty();
}

/// Whether what an access of a behaviour sees may depend on the compiler or on
/// the inner workings of a library, more than on the user's source.
bool Difference::isIncidental(Version Side, const PlacedBehaviour &What,
                              format::ContextKey Key) const {
  PlaceIndex At = Map.of(Side, Key);
  if (!isPlain(At) && !format::isAtomicAccess(Map[At].What))
    return false;
  // The accesses within a library call share one place, so what that place
  // sees depends on which of them a build has.
  const Chain &Calls = *Map[At].Chains[Side][0];
  bool IsOtherCall =
      !Map[At].isInBoth() || Calls.Frames.empty() || Calls.lastChange();
  if (!isPlain(At))
    return Rewritten[At] || (IsOtherCall && !isInUserCode(Map[At], Side));
  // With no edit to explain it, a difference in plain accesses alone is the
  // optimiser's.
  if (Map.match().isOnlyReoptimised())
    return true;

  const Program &Code = Map.match().program(Side);
  const Site *Leaf = Code.site(Code.context(Key)->Site);
  const MatchedSite *Paired = Leaf ? Map.match().find(Side, Leaf->Id) : nullptr;
  // A site that was paired with one of another name may have been paired
  // wrongly, with its neighbour.
  if (Paired)
    return Paired->Renamed;
  return (!Leaf || Leaf->inSystemHeader()) &&
         (IsOtherCall || !Map.match().isOptimisedAlike() ||
          (What.Kind == BehaviourKind::ReadsFrom && !What.First));
}

bool Difference::isWeak(Version Side, const PlacedBehaviour &What,
                        const RawBehaviour &Raw) const {
  if (What.Kind != BehaviourKind::Refusal &&
      Harmless[Objects.findLeader(What.Second)])
    return true;
  // It does not matter who wrote an initial value.
  return isIncidental(Side, What, Raw.Second) ||
         (What.First && isIncidental(Side, What, Raw.First));
}

} // namespace impact

#include "compare/Failures.h"

#include "compare/EditReach.h"

#include <absl/algorithm/container.h>

namespace impact {

using format::FindingKind;

/// Maps the kinds that one bug can show as to a single kind. A use after free
/// may crash or not, depending on the heap, and a livelock may end as a
/// timeout.
static FindingKind familyOf(FindingKind Kind) {
  switch (Kind) {
  case FindingKind::UseAfterFree:
  case FindingKind::DoubleFree:
    return FindingKind::Crash;
  case FindingKind::Timeout:
    return FindingKind::Livelock;
  default:
    return Kind;
  }
}

namespace {

/// Where in the user's source a thread was, in terms that both builds share.
struct PartyLocation {
  PlaceIndex At = 0;
  const MatchedSite *Innermost = nullptr;
  /// The innermost function that both builds have.
  uint64_t Host = 0;
  /// Only the function is reliable: in the same failure, the other build's
  /// thread may be at another site of it.
  bool IsVague = true;
  /// For a plain access of a field, its name in either build.
  std::set<std::string> Fields;

  PartyLocation(const Places &Map, Version Side, format::ContextKey Key)
      : At(Map.of(Side, Key)) {
    const SiteMatch &Match = Map.match();
    bool IsInnermost = true;
    for (const Site *Frame : Match.program(Side).stack(Key)) {
      if (Frame->inSystemHeader())
        continue;
      if (std::exchange(IsInnermost, false)) {
        Innermost = Match.find(Side, Frame->Id);
        IsVague = !Innermost || !Innermost->In[other(Side)] ||
                  !(isCall(*Frame) || format::isAtomicAccess(Map[At].What));
        for (const Site *Named :
             Innermost ? Innermost->In : PerVersion<const Site *>{})
          if (Named && !isCall(*Named) &&
              Named->Detail.find_first_of(":.") != std::string_view::npos)
            Fields.insert(variableKey(Named->Detail));
      }
      const OutlinedFunction *Body =
          Match.outline(Side).function(Frame->Function);
      if (!Host && Body && Body->Partner)
        Host = Body->PairName;
    }
  }

  /// Races on two fields are two bugs, even between the same functions.
  bool isOnOtherField(const PartyLocation &Other) const {
    return !Fields.empty() && !Other.Fields.empty() &&
           absl::c_none_of(Fields, [&](const std::string &Name) {
             return Other.Fields.contains(Name);
           });
  }

  bool isLike(const PartyLocation &Other, bool IsRace) const {
    return (At && At == Other.At) ||
           (Innermost && Other.Innermost &&
            Innermost->In == Other.Innermost->In) ||
           (IsVague && Other.IsVague && Host == Other.Host &&
            !(IsRace && isOnOtherField(Other)));
  }
};

} // namespace

bool areAlike(const Places &Map, Version Side, const RawFailure &Here,
              const RawFailure &There) {
  if (familyOf(Here.Kind) != familyOf(There.Kind))
    return false;
  if (Here.Parties.empty() || There.Parties.empty())
    return true;
  auto HasCounterpart = [&](format::ContextKey Key) {
    PartyLocation Party(Map, Side, Key);
    return std::any_of(There.Parties.begin(), There.Parties.end(),
                       [&](format::ContextKey Other) {
                         return Party.isLike({Map, other(Side), Other},
                                             Here.Kind ==
                                                 FindingKind::DataRace);
                       });
  };
  // Both accesses of a race must match. For other failures only the thread at
  // fault must, because the positions of the others vary from run to run.
  return Here.Kind == FindingKind::DataRace
             ? std::all_of(Here.Parties.begin(), Here.Parties.end(),
                           HasCounterpart)
             : HasCounterpart(Here.Parties.front());
}

std::vector<ComparedFailure>
compareFailures(const Places &Map, PerVersion<const Observations *> Seen,
                Version Side) {
  std::vector<ComparedFailure> Compared;
  for (const auto &[Raw, How] : Seen[Side]->Failures) {
    if (!How.Witness)
      continue;
    auto Entry = std::find_if(Compared.begin(), Compared.end(),
                              [Witness = How.Witness](const auto &Earlier) {
                                return Earlier.Witness == Witness;
                              });
    if (Entry == Compared.end())
      Entry = Compared.insert(Entry, {How.Witness, Raw.Parties});
    for (const auto &There : Seen[other(Side)]->Failures)
      Entry->IsCommon =
          Entry->IsCommon || areAlike(Map, Side, Raw, There.first);
  }
  std::stable_sort(Compared.begin(), Compared.end(),
                   [](const auto &One, const auto &Two) {
                     return One.Witness->RunNumber < Two.Witness->RunNumber;
                   });
  return Compared;
}

} // namespace impact

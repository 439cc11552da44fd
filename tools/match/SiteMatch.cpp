#include "match/SiteMatch.h"

#include "match/FunctionPairs.h"
#include "match/Tiling.h"

#include <algorithm>

namespace impact {
namespace {

/// Limits on expanding helper functions into their callers.
constexpr int MaxHelperDepth = 4;
constexpr size_t MaxFlatBodySize = 20'000;

struct FlatSite {
  const Site *At;
  /// The site belongs to a helper function that only this build has.
  bool InHelper;
};
using FlatBody = std::vector<FlatSite>;

/// Appends a function's sites to `Items`. A call to a helper that only this
/// build has is replaced by the helper's sites, so that extracting or inlining
/// a helper leaves the sequence unchanged.
void flatten(const Outline &Code, const OutlinedFunction &Body, int Depth,
             FlatBody &Items) {
  for (const Site *At : Body.Sites) {
    const OutlinedFunction *Callee = Code.function(At->Callee);
    if (Callee && !Callee->Partner && Callee != &Body &&
        Depth < MaxHelperDepth && Items.size() < MaxFlatBodySize)
      flatten(Code, *Callee, Depth + 1, Items);
    else
      Items.push_back({At, Depth > 0});
  }
}

enum class TokenKind {
  /// The exact labels of the site and of the next one. This tells one lock call
  /// from another by what it guards.
  WithNextSite,
  Exact,
  /// The site's label without the names of its variables.
  WithoutNames,
};

std::vector<uint64_t> tokensOf(const Outline &Code, const FlatBody &Items,
                               TokenKind Kind) {
  std::vector<uint64_t> Tokens;
  for (const FlatSite &Item : Items)
    Tokens.push_back(Code.label(*Item.At, Kind != TokenKind::WithoutNames));
  if (Kind == TokenKind::WithNextSite)
    for (size_t Index = 0; Index < Tokens.size(); ++Index)
      Tokens[Index] = format::combine(
          Tokens[Index], Index + 1 < Tokens.size() ? Tokens[Index + 1] : 0);
  return Tokens;
}

/// A baseline of release 0.1.0 does not know its orders.
bool differInOrder(const Site &One, const Site &Other) {
  auto OrdersOf = [](const Site &At) {
    return std::tuple(At.Order, At.FailureOrder, At.isWeakExchange());
  };
  return One.Order != format::NamedOrder::None &&
         Other.Order != format::NamedOrder::None &&
         OrdersOf(One) != OrdersOf(Other);
}

/// Of the sites that show at run time in `Code`, counts those that show in
/// `Other` too, and those that the optimiser has removed from it.
std::pair<size_t, size_t> countKeptAndRemoved(const Program &Code,
                                              const Program &Other) {
  size_t Kept = 0, Removed = 0;
  for (const auto &[Id, At] : Code.sites()) {
    const Site *There = Other.site(Id);
    // Of a library function's sites, a table lists only those that show.
    bool HadIt = There || (At.inSystemHeader() && !isDerived(At) &&
                           Other.functions().contains(At.Function));
    if (isPlaced(&At) && HadIt)
      ++(isPlaced(There) ? Kept : Removed);
  }
  return {Kept, Removed};
}

bool isEditOfSource(const MatchedSite &Each) {
  const Site &At = *Each.In[Each.In[New] ? New : Old];
  return Each.isEdit() && !callsDestructor(At);
}

} // namespace

SiteMatch::SiteMatch(const Program &OldCode, const Program &NewCode)
    : Programs{&OldCode, &NewCode}, OldOutline(OldCode), NewOutline(NewCode) {
  pairFunctions(OldOutline, NewOutline);
  for (const OutlinedFunction &Body : OldOutline.functions())
    if (Body.Partner)
      alignBodies(Body);
  alignUnpaired();
  listSites();

  constexpr size_t MinAlikePerDifferent = 30;
  auto [Alike, Different] = countKeptAndRemoved(OldCode, NewCode);
  Different += countKeptAndRemoved(NewCode, OldCode).second;
  OptimisedAlike = Alike >= MinAlikePerDifferent * Different;
  OnlyReoptimised =
      Different > 0 && std::none_of(Sites.begin(), Sites.end(), isEditOfSource);
}

void SiteMatch::link(const Site &OldSite, const Site &NewSite,
                     bool SameFunction, bool Moved) {
  // A helper that replaces several copies is paired with the first.
  if (Links[Old].contains(OldSite.Id) || Links[New].contains(NewSite.Id))
    return;
  Links[Old][OldSite.Id] = Links[New][NewSite.Id] = {
      {&OldSite, &NewSite},
      Moved || !SameFunction ? SiteChange::Moved : SiteChange::Kept,
      SameFunction,
      OldOutline.label(OldSite, true) != NewOutline.label(NewSite, true) ||
          (!isCall(OldSite) && OldSite.Detail != NewSite.Detail),
      SameFunction && OldSite.Nesting != NewSite.Nesting,
      differInOrder(OldSite, NewSite)};
}

void SiteMatch::alignBodies(const OutlinedFunction &OldBody) {
  PerVersion<FlatBody> Items;
  flatten(OldOutline, OldBody, 0, Items[Old]);
  flatten(NewOutline, *OldBody.Partner, 0, Items[New]);
  Tiling Tiles(Items[Old].size(), Items[New].size());
  for (TokenKind Kind :
       {TokenKind::WithNextSite, TokenKind::Exact, TokenKind::WithoutNames})
    Tiles.extend({tokensOf(OldOutline, Items[Old], Kind),
                  tokensOf(NewOutline, Items[New], Kind)},
                 Kind == TokenKind::WithoutNames ? 2 : 1);

  std::vector<bool> Moved = Tiles.moved();
  for (size_t Index = 0; Index < Items[Old].size(); ++Index) {
    if (Tiles.partner(Old, Index) == Tiling::Unpaired)
      continue;
    const FlatSite &From = Items[Old][Index];
    const FlatSite &To = Items[New][Tiles.partner(Old, Index)];
    link(*From.At, *To.At, !From.InHelper && !To.InHelper, Moved[Index]);
  }
}

/// Finds code that went to another function.
void SiteMatch::alignUnpaired() {
  PerVersion<FlatBody> Items;
  for (Version Side : BothVersions)
    for (const OutlinedFunction &Body : outline(Side).functions())
      for (const Site *At : Body.Sites)
        if (!Links[Side].contains(At->Id))
          Items[Side].push_back({At, false});
  Tiling Tiles(Items[Old].size(), Items[New].size());
  Tiles.extend({tokensOf(OldOutline, Items[Old], TokenKind::Exact),
                tokensOf(NewOutline, Items[New], TokenKind::Exact)},
               1);
  for (size_t Index = 0; Index < Items[Old].size(); ++Index) {
    if (Tiles.partner(Old, Index) == Tiling::Unpaired)
      continue;
    const Site &From = *Items[Old][Index].At;
    if (!From.Detail.empty())
      link(From, *Items[New][Tiles.partner(Old, Index)].At, false, true);
  }
}

void SiteMatch::listSites() {
  for (Version Side : {New, Old})
    for (const OutlinedFunction &Body : outline(Side).functions())
      for (const Site *At : Body.Sites) {
        auto [Entry, IsAlone] = Links[Side].try_emplace(At->Id);
        if (IsAlone) {
          Entry->second.In[Side] = At;
          Entry->second.Change =
              Side == New ? SiteChange::Added : SiteChange::Removed;
        }
        if (IsAlone || Side == New)
          Sites.push_back(Entry->second);
      }
}

const MatchedSite *SiteMatch::find(Version Side, uint64_t SiteId) const {
  const Outline::Entry *Known = outline(Side).entry(SiteId);
  return Known ? &Links[Side].at(Known->Representative->Id) : nullptr;
}

uint64_t SiteMatch::translate(Version From, uint64_t SiteId) const {
  Version To = other(From);
  const MatchedSite *Match = find(From, SiteId);
  if (!Match)
    return program(To).site(SiteId) ? SiteId : 0;
  if (!Match->In[To])
    return 0;
  // Keep to the same instantiation of a template, where there is one.
  const MatchedSite *Same = find(To, SiteId);
  return Same && Same->In == Match->In ? SiteId : Match->In[To]->Id;
}

double SiteMatch::overlap() const {
  size_t Smaller = std::min(Links[Old].size(), Links[New].size());
  auto Same = std::count_if(Sites.begin(), Sites.end(), [](const auto &Match) {
    return Match.In[Old] && Match.In[New] && !Match.Renamed;
  });
  return Smaller ? static_cast<double>(Same) / static_cast<double>(Smaller) : 1;
}

} // namespace impact

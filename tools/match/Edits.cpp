#include "match/Edits.h"

#include "match/Tiling.h"

#include <absl/algorithm/container.h>

#include <set>

namespace impact {
namespace {

using format::StatementRecord;
using Statements = std::span<const StatementRecord>;

/// The line of the function's partner that is nearest to being `Line`. It goes
/// by the sites around it that have kept their place.
uint32_t lineInPartner(const SiteMatch &Match, Version Side,
                       const OutlinedFunction &Body, uint32_t Line) {
  uint32_t Here = Body.Source->Line, There = Body.Partner->Source->Line,
           Limit = UINT32_MAX;
  for (const Site *At : Body.Sites) {
    const MatchedSite &Linked = *Match.find(Side, At->Id);
    if (Linked.Change != SiteChange::Kept)
      continue;
    uint32_t Other = Linked.In[other(Side)]->Line;
    if (At->Line > Line)
      Limit = std::min(Limit, Other);
    else if (At->Line >= Here)
      Here = At->Line, There = Other;
  }
  return std::min(There + (std::max(Line, Here) - Here),
                  std::max(Limit, There));
}

bool hasAssertionAt(const OutlinedFunction &Body, uint32_t Line) {
  return absl::c_any_of(Body.Sites, [&](const Site *At) {
    return At->Line == Line && At->Detail == "__assert_fail";
  });
}

class EditLister {
public:
  explicit EditLister(const SiteMatch &Match) : Match(Match) {}

  std::vector<Edit> list() {
    for (const MatchedSite &Each : Match.sites())
      if (Each.isEdit())
        addSite(Each);
    // A baseline of an earlier release has no statements to compare with.
    if (absl::c_all_of(Match.outline(Old).functions(), [](const auto &Body) {
          return Body.Source->Statements.has_value();
        }))
      addStatements();
    // What a function that is gone has done shows at the calls of it. An
    // assertion that is gone has held, or the old program would have failed.
    std::erase_if(Edits, [](const Edit &Each) {
      return !Each.Body[New] ||
             (Each.How == Edit::Removed &&
              hasAssertionAt(*Each.Body[Old], Each.Line[Old]));
    });
    absl::c_stable_sort(Edits, [](const Edit &One, const Edit &Other) {
      return std::tie(One.Body[New]->Source->File, One.Line[New]) <
             std::tie(Other.Body[New]->Source->File, Other.Line[New]);
    });
    return std::move(Edits);
  }

private:
  /// Fills in the place in the build that lacks the site or statement.
  void add(Edit Found) {
    for (Version Side : BothVersions)
      if (const OutlinedFunction *Body = Found.Body[Side];
          !Found.Body[other(Side)] && Body && Body->Partner) {
        Found.Body[other(Side)] = Body->Partner;
        Found.Line[other(Side)] =
            lineInPartner(Match, Side, *Body, Found.Line[Side]);
      }
    Edits.push_back(Found);
  }

  void addSite(const MatchedSite &Changed) {
    Edit Found{Changed.Change == SiteChange::Added     ? Edit::Added
               : Changed.Change == SiteChange::Removed ? Edit::Removed
               : Changed.HasOtherOrder                 ? Edit::Reordered
               : Changed.Change == SiteChange::Moved   ? Edit::Moved
               : Changed.Renested                      ? Edit::Renested
                                                       : Edit::Renamed,
               &Changed};
    for (Version Side : BothVersions)
      if (const Site *At = Changed.In[Side]) {
        Found.Body[Side] = Match.outline(Side).function(At->Function);
        Found.Line[Side] = At->Line;
      }
    add(Found);
  }

  static Statements statementsOf(const OutlinedFunction *Body) {
    return Body ? Body->Source->Statements.value_or(Statements{})
                : Statements{};
  }

  /// 0 keeps only the kind, 1 the operators and constants too, 2 everything.
  static uint64_t tokenOf(const StatementRecord &Each, int Precision) {
    return uint64_t(Each.Kind) << 48 |
           (Precision > 0 ? uint64_t{Each.Shape} << 16 : 0) |
           (Precision > 1 ? Each.Names : 0);
  }

  void addStatements() {
    for (const OutlinedFunction &Body : Match.outline(New).functions())
      alignStatements({Body.Partner, &Body});
    for (const OutlinedFunction &Body : Match.outline(Old).functions())
      if (!Body.Partner)
        alignStatements({&Body, nullptr});
    // One that has only gone to another function, such as a new helper, is no
    // edit. The sites around it say that they have moved.
    PerVersion<std::set<uint64_t>> InHelpers, Tokens;
    for (Version Side : BothVersions)
      for (const auto &[Token, Found] : Unpaired[Side])
        (Found.Body[Side]->Partner ? Tokens : InHelpers)[Side].insert(Token);
    for (Version Side : BothVersions)
      for (const auto &[Token, Found] : Unpaired[Side])
        if (!InHelpers[other(Side)].contains(Token) &&
            (Found.Body[Side]->Partner || !Tokens[other(Side)].contains(Token)))
          add(Found);
  }

  void alignStatements(PerVersion<const OutlinedFunction *> Bodies) {
    PerVersion<Statements> Lists{statementsOf(Bodies[Old]),
                                 statementsOf(Bodies[New])};
    Tiling Tiles(Lists[Old].size(), Lists[New].size());
    for (int Precision : {2, 1, 0}) {
      PerVersion<std::vector<uint64_t>> Tokens;
      for (Version Side : BothVersions)
        for (const StatementRecord &Each : Lists[Side])
          // An assertion is not taken for an edited `if`.
          Tokens[Side].push_back(format::combine(
              tokenOf(Each, Precision),
              Precision == 0 && hasAssertionAt(*Bodies[Side], Each.Line)));
      if (Precision == 2 && Tokens[Old] == Tokens[New])
        return;
      Tiles.extend(Tokens, Precision == 2 ? 1 : SIZE_MAX);
    }
    std::vector<bool> Moved = Tiles.moved();
    for (size_t Index = 0; Index < Lists[Old].size(); ++Index) {
      if (Tiles.partner(Old, Index) == Tiling::Unpaired)
        continue;
      const StatementRecord &Before = Lists[Old][Index],
                            &After = Lists[New][Tiles.partner(Old, Index)];
      if (Moved[Index] || tokenOf(Before, 2) != tokenOf(After, 2))
        add({Moved[Index]                  ? Edit::Moved
             : Before.Shape != After.Shape ? Edit::Recomputed
                                           : Edit::Renamed,
             nullptr,
             After.Kind,
             Bodies,
             {Before.Line, After.Line}});
    }
    for (Version Side : BothVersions)
      for (size_t Index = 0; Index < Lists[Side].size(); ++Index)
        if (Tiles.partner(Side, Index) == Tiling::Unpaired)
          addUnpaired(Side, Index, Bodies, Lists, Tiles);
  }

  void addUnpaired(Version Side, size_t Index,
                   PerVersion<const OutlinedFunction *> Bodies,
                   const PerVersion<Statements> &Lists, const Tiling &Tiles) {
    const StatementRecord &Own = Lists[Side][Index];
    Edit Found{Side == New ? Edit::Added : Edit::Removed, nullptr, Own.Kind};
    Found.Body[Side] = Bodies[Side];
    Found.Line[Side] = Own.Line;
    // Each clause of `a && b` is a statement. If one comes or goes, then to the
    // reader the line has changed.
    bool MayBeClause = !hasAssertionAt(*Bodies[Side], Own.Line);
    for (size_t Next = 0; MayBeClause && Next < Lists[Side].size(); ++Next)
      if (int Partner = Tiles.partner(Side, Next);
          Partner != Tiling::Unpaired && Lists[Side][Next].Line == Own.Line) {
        Found.How = Edit::Recomputed;
        Found.Body = Bodies;
        Found.Line[other(Side)] = Lists[other(Side)][Partner].Line;
        return add(Found);
      }
    Unpaired[Side].emplace_back(tokenOf(Own, 2), Found);
  }

  const SiteMatch &Match;
  std::vector<Edit> Edits;
  PerVersion<std::vector<std::pair<uint64_t, Edit>>> Unpaired;
};

} // namespace

std::vector<Edit> listEdits(const SiteMatch &Match) {
  return EditLister(Match).list();
}

} // namespace impact

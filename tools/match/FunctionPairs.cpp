#include "match/Outline.h"
#include "match/Version.h"

#include <algorithm>
#include <optional>

namespace impact {
namespace {

/// Less alike than this, two functions are a removal and an addition.
constexpr double LeastLikeness = 0.4;
/// What it adds that two lambdas lie in functions of the same name.
constexpr double SameNameLikeness = 0.25;
/// More leftovers than this are not one program and its next version.
constexpr size_t MostComparisons = 4'000'000;

/// A lambda's name is its rank in the function around it, which proves nothing.
bool hasOwnName(const Function &Source) {
  for (std::string_view Mark : {"$_", "lambda", "unnamed"})
    if (Source.Name.find(Mark) != std::string_view::npos)
      return false;
  return true;
}

class FunctionPairer {
public:
  FunctionPairer(Outline &OldCode, Outline &NewCode)
      : Code{&OldCode, &NewCode} {}

  void run() {
    auto Named = [](const OutlinedFunction &Body, uint64_t Key) {
      return hasOwnName(*Body.Source) ? std::optional(Key) : std::nullopt;
    };
    pairEqual([&](Version, const OutlinedFunction &Body) {
      return Named(Body, Body.Source->Id);
    });
    pairEqual([&](Version Side, const OutlinedFunction &Body) {
      return std::optional(
          format::combine(contents(Side, Body), hashText(Body.Source->Name)));
    });
    pairEqual([&](Version, const OutlinedFunction &Body) {
      return Named(Body, hashText(Body.Source->Name));
    });
    // A renamed callee changes its callers' contents until it is paired.
    while (pairEqual([&](Version Side, const OutlinedFunction &Body) {
      return Body.Sites.empty() ? std::nullopt
                                : std::optional(contents(Side, Body));
    })) {
    }
    pairSimilar();
  }

private:
  void pair(OutlinedFunction &OldBody, OutlinedFunction &NewBody) {
    OldBody.Partner = &NewBody;
    NewBody.Partner = &OldBody;
    OldBody.PairName = NewBody.PairName = OldBody.Source->Id;
  }

  std::vector<OutlinedFunction *> leftovers(Version Side) const {
    std::vector<OutlinedFunction *> Left;
    for (OutlinedFunction &Body : Code[Side]->functions())
      if (!Body.Partner)
        Left.push_back(&Body);
    return Left;
  }

  uint64_t contents(Version Side, const OutlinedFunction &Body) const {
    uint64_t Hash = 0;
    for (const Site *At : Body.Sites)
      Hash = format::combine(Hash, Code[Side]->label(*At, true));
    return Hash;
  }

  /// Pairs those with equal keys, in source order. True if there were any.
  template <typename KeyOf> bool pairEqual(KeyOf Key) {
    absl::flat_hash_map<uint64_t, std::deque<OutlinedFunction *>> Waiting;
    for (OutlinedFunction *Body : leftovers(Old))
      if (std::optional<uint64_t> Value = Key(Old, *Body))
        Waiting[*Value].push_back(Body);
    std::vector<PerVersion<OutlinedFunction *>> Pairs;
    for (OutlinedFunction *Body : leftovers(New))
      if (std::optional<uint64_t> Value = Key(New, *Body);
          Value && !Waiting[*Value].empty()) {
        Pairs.push_back({Waiting[*Value].front(), Body});
        Waiting[*Value].pop_front();
      }
    for (auto [OldBody, NewBody] : Pairs)
      pair(*OldBody, *NewBody);
    return !Pairs.empty();
  }

  /// Every label of both strengths, sorted.
  std::vector<uint64_t> bag(Version Side, const OutlinedFunction &Body) const {
    std::vector<uint64_t> Labels;
    for (const Site *At : Body.Sites)
      for (bool Exact : {false, true})
        Labels.push_back(Code[Side]->label(*At, Exact));
    std::sort(Labels.begin(), Labels.end());
    return Labels;
  }

  static double likeness(const std::vector<uint64_t> &One,
                         const std::vector<uint64_t> &Two) {
    std::vector<uint64_t> Common;
    std::set_intersection(One.begin(), One.end(), Two.begin(), Two.end(),
                          std::back_inserter(Common));
    return Common.empty() ? 0
                          : 2.0 * static_cast<double>(Common.size()) /
                                static_cast<double>(One.size() + Two.size());
  }

  void pairSimilar() {
    PerVersion<std::vector<OutlinedFunction *>> Left{leftovers(Old),
                                                     leftovers(New)};
    if (Left[Old].size() * Left[New].size() > MostComparisons)
      return;
    std::vector<std::vector<uint64_t>> NewBags;
    for (const OutlinedFunction *Body : Left[New])
      NewBags.push_back(bag(New, *Body));

    struct Offer {
      double Likeness;
      OutlinedFunction *OldBody, *NewBody;
    };
    std::vector<Offer> Offers;
    for (OutlinedFunction *OldBody : Left[Old]) {
      std::vector<uint64_t> OldBag = bag(Old, *OldBody);
      for (size_t Index = 0; Index < NewBags.size(); ++Index) {
        double Likeness = likeness(OldBag, NewBags[Index]);
        if (Likeness > 0 &&
            OldBody->Source->Name == Left[New][Index]->Source->Name)
          Likeness += SameNameLikeness;
        if (Likeness >= LeastLikeness)
          Offers.push_back({Likeness, OldBody, Left[New][Index]});
      }
    }
    std::stable_sort(Offers.begin(), Offers.end(),
                     [](const Offer &One, const Offer &Two) {
                       return One.Likeness > Two.Likeness;
                     });
    for (const Offer &Best : Offers)
      if (!Best.OldBody->Partner && !Best.NewBody->Partner)
        pair(*Best.OldBody, *Best.NewBody);
  }

  PerVersion<Outline *> Code;
};

} // namespace

void pairFunctions(Outline &OldCode, Outline &NewCode) {
  FunctionPairer(OldCode, NewCode).run();
}

} // namespace impact

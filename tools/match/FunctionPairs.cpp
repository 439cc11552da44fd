#include "match/FunctionPairs.h"

#include "match/Version.h"

#include <algorithm>
#include <optional>

namespace impact {
namespace {

/// Two functions that are less similar than this count as a removal and an
/// addition.
constexpr double MinSimilarity = 0.4;
/// Added to the similarity of two functions with the same name, such as two
/// lambdas in one function.
constexpr double SameNameBonus = 0.25;
/// Comparing unpaired functions is quadratic. With more pairs than this the two
/// builds are probably unrelated programs, and the step is skipped.
constexpr size_t MaxComparisons = 4'000'000;

/// False for lambdas and unnamed types. Their names only give their rank in the
/// enclosing function, so an equal name does not identify them.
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

  std::vector<OutlinedFunction *> unpaired(Version Side) const {
    std::vector<OutlinedFunction *> Unpaired;
    for (OutlinedFunction &Body : Code[Side]->functions())
      if (!Body.Partner)
        Unpaired.push_back(&Body);
    return Unpaired;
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
    for (OutlinedFunction *Body : unpaired(Old))
      if (std::optional<uint64_t> Value = Key(Old, *Body))
        Waiting[*Value].push_back(Body);
    std::vector<PerVersion<OutlinedFunction *>> Pairs;
    for (OutlinedFunction *Body : unpaired(New))
      if (std::optional<uint64_t> Value = Key(New, *Body);
          Value && !Waiting[*Value].empty()) {
        Pairs.push_back({Waiting[*Value].front(), Body});
        Waiting[*Value].pop_front();
      }
    for (auto [OldBody, NewBody] : Pairs)
      pair(*OldBody, *NewBody);
    return !Pairs.empty();
  }

  /// Returns the exact and the inexact label of every site, sorted.
  std::vector<uint64_t> sortedLabels(Version Side,
                                     const OutlinedFunction &Body) const {
    std::vector<uint64_t> Labels;
    for (const Site *At : Body.Sites)
      for (bool Exact : {false, true})
        Labels.push_back(Code[Side]->label(*At, Exact));
    std::sort(Labels.begin(), Labels.end());
    return Labels;
  }

  /// The Dice coefficient of two sorted multisets, from 0 to 1.
  static double similarity(const std::vector<uint64_t> &One,
                           const std::vector<uint64_t> &Two) {
    std::vector<uint64_t> Common;
    std::set_intersection(One.begin(), One.end(), Two.begin(), Two.end(),
                          std::back_inserter(Common));
    return Common.empty() ? 0
                          : 2.0 * static_cast<double>(Common.size()) /
                                static_cast<double>(One.size() + Two.size());
  }

  void pairSimilar() {
    PerVersion<std::vector<OutlinedFunction *>> Unpaired{unpaired(Old),
                                                         unpaired(New)};
    if (Unpaired[Old].size() * Unpaired[New].size() > MaxComparisons)
      return;
    std::vector<std::vector<uint64_t>> NewLabels;
    for (const OutlinedFunction *Body : Unpaired[New])
      NewLabels.push_back(sortedLabels(New, *Body));

    struct Candidate {
      double Similarity;
      OutlinedFunction *OldBody, *NewBody;
    };
    std::vector<Candidate> Candidates;
    for (OutlinedFunction *OldBody : Unpaired[Old]) {
      std::vector<uint64_t> OldLabels = sortedLabels(Old, *OldBody);
      for (size_t Index = 0; Index < NewLabels.size(); ++Index) {
        double Similarity = similarity(OldLabels, NewLabels[Index]);
        if (Similarity > 0 &&
            OldBody->Source->Name == Unpaired[New][Index]->Source->Name)
          Similarity += SameNameBonus;
        if (Similarity >= MinSimilarity)
          Candidates.push_back({Similarity, OldBody, Unpaired[New][Index]});
      }
    }
    std::stable_sort(Candidates.begin(), Candidates.end(),
                     [](const Candidate &One, const Candidate &Two) {
                       return One.Similarity > Two.Similarity;
                     });
    for (const Candidate &Best : Candidates)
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

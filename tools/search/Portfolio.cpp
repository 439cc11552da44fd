#include "search/Portfolio.h"

#include "search/Search.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_join.h>

#include <algorithm>
#include <numeric>

namespace impact {
namespace {

struct StrategyRow {
  const char *Name;
  std::unique_ptr<Strategy> (*Make)();
  double SerialShare, NativeShare;
};

constexpr StrategyRow StrategyRows[] = {
#define IMPACT_STRATEGY(Name, Factory, Serial, Native)                         \
  {Name, Factory, Serial, Native},
#include "search/Strategies.def"
#undef IMPACT_STRATEGY
};

} // namespace

std::vector<std::string> strategyNames() {
  std::vector<std::string> Names{"portfolio"};
  for (const StrategyRow &Row : StrategyRows)
    Names.emplace_back(Row.Name);
  return Names;
}

absl::StatusOr<Portfolio> Portfolio::create(const std::string &Name,
                                            bool Serial) {
  Portfolio Result;
  bool All = Name.empty() || Name == "portfolio";
  for (const StrategyRow &Row : StrategyRows) {
    double Share = Serial ? Row.SerialShare : Row.NativeShare;
    if (Name == Row.Name && !Serial && Share == 0)
      return failure("the strategy '", Name,
                     "' needs serial mode; leave out --mode native or "
                     "--strategy");
    if (All ? Share == 0 : Name != Row.Name)
      continue;
    Member &Added =
        Result.Members.emplace_back(Member{Row.Make(), std::max(Share, 1.0)});
    Added.Spent = Added.turnCost() / 2;
  }
  if (Result.Members.empty())
    return failure("there is no strategy '", Name, "' (there are ",
                   absl::StrJoin(strategyNames(), ", "), ")",
                   suggestName(Name, strategyNames()));
  return Result;
}

std::optional<size_t> Portfolio::propose(const Knowledge &Known, Dice &Luck,
                                         Plan &Next) {
  std::vector<size_t> Order(Members.size());
  std::iota(Order.begin(), Order.end(), 0);
  std::stable_sort(Order.begin(), Order.end(), [&](size_t A, size_t B) {
    return Members[A].Spent < Members[B].Spent;
  });
  for (size_t Index : Order) {
    Member &Chosen = Members[Index];
    if (!Chosen.Plans->propose(Known, Luck, Next))
      continue;
    // Those that passed are first in line again, but save up no turns.
    for (Member &Other : Members)
      Other.Spent = std::max(Other.Spent, Chosen.Spent);
    Chosen.Spent += Chosen.turnCost();
    return Index;
  }
  return std::nullopt;
}

void Portfolio::reward(size_t Member, bool FoundNew) {
  constexpr double Memory = 0.9;
  double &Success = Members[Member].Success;
  Success = Memory * Success + (FoundNew ? 1 - Memory : 0);
}

void Portfolio::study(const Run &Done) {
  for (Member &Each : Members)
    Each.Plans->study(Done);
}

bool Portfolio::hasLeads(const Knowledge &Known) const {
  return std::any_of(Members.begin(), Members.end(), [&](const Member &Each) {
    return Each.Plans->hasLeads(Known);
  });
}

} // namespace impact

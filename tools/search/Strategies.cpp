#include "search/Strategies.h"

#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_join.h>

#include <algorithm>

namespace impact {
namespace {

struct StrategyRow {
  const char *Name;
  search::Strategy *(*Make)();
  double SerialShare, NativeShare;
};

constexpr StrategyRow StrategyRows[] = {
#define IMPACT_STRATEGY(Name, Factory, Serial, Native)                         \
  {Name, search::Factory, Serial, Native},
#include "policy/search/Strategies.def"
};

} // namespace

std::vector<std::string> strategyNames() {
  std::vector<std::string> Names{"portfolio"};
  for (const StrategyRow &Row : StrategyRows)
    Names.emplace_back(Row.Name);
  return Names;
}

absl::Status addStrategies(search::Portfolio &Into, const std::string &Name,
                           bool Serial) {
  bool All = Name.empty() || Name == "portfolio";
  for (const StrategyRow &Row : StrategyRows) {
    double Share = Serial ? Row.SerialShare : Row.NativeShare;
    if (Name == Row.Name && !Serial && Share == 0)
      return failure("the strategy '", Name,
                     "' needs serial mode; leave out --mode native or "
                     "--strategy");
    // A strategy with no share in serial mode can still be asked for by name.
    if (All ? Share != 0 : Name == Row.Name)
      Into.add(Row.Make(), std::max(Share, 1.0));
  }
  if (Into.empty())
    return failure("there is no strategy '", Name, "' (there are ",
                   absl::StrJoin(strategyNames(), ", "), ")",
                   suggestName(Name, strategyNames()));
  return absl::OkStatus();
}

} // namespace impact

// Chooses strategies by name, from rt/policy/search/Strategies.def.
#ifndef IMPACT_TOOLS_SEARCH_STRATEGIES_H
#define IMPACT_TOOLS_SEARCH_STRATEGIES_H

#include "policy/search/Portfolio.h"

#include <absl/status/status.h>

#include <string>
#include <vector>

namespace impact {

/// "portfolio", and then each strategy.
std::vector<std::string> strategyNames();

/// Adds the named strategy, or for "portfolio" and "" all that suit the mode.
absl::Status addStrategies(search::Portfolio &Into, const std::string &Name,
                           bool Serial);

} // namespace impact

#endif

// Finds the first event at which two runs of one plan differ.
#ifndef IMPACT_TOOLS_SEARCH_DIVERGENCE_H
#define IMPACT_TOOLS_SEARCH_DIVERGENCE_H

#include "model/Program.h"

#include <optional>
#include <string>

namespace impact {

/// A warning for the user, or nothing if the runs had the same schedule.
std::optional<std::string>
describeDivergence(const Program &Code, const Run &First, const Run &Second);

/// If a thread of the run lost the turn, a warning that says where.
std::optional<std::string> describeLostTurn(const Program &Code,
                                            const Run &Done);

} // namespace impact

#endif

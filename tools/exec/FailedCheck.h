// The line of a test's failed check, from what its framework printed.
#ifndef IMPACT_TOOLS_EXEC_FAILEDCHECK_H
#define IMPACT_TOOLS_EXEC_FAILEDCHECK_H

#include "model/Program.h"
#include "model/Run.h"

#include <optional>

namespace impact {

/// Removes the escape sequences that set a terminal's colours.
std::string withoutColours(std::string_view Output);

struct PrintedPlace {
  std::string File;
  uint32_t Line = 0;
};
/// The places of the failed checks that the output names, in order.
std::vector<PrintedPlace> printedFailures(std::string_view Output);

/// Finds the first failed check that GoogleTest, Catch2 or doctest names in the
/// end of the run's output, and returns a context of the run at that line.
std::optional<format::ContextIndex> findFailedCheck(const Run &Done,
                                                    const Program &Known);

} // namespace impact

#endif

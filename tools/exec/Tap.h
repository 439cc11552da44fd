// The Test Anything Protocol, in which a test prints a line for each of its
// checks. Such a test can fail and still exit with 0.
#ifndef IMPACT_TOOLS_EXEC_TAP_H
#define IMPACT_TOOLS_EXEC_TAP_H

#include <string>
#include <string_view>

namespace impact {

inline constexpr char TapSaysSkipped[] =
    "The TAP output has no check that was not skipped.";

/// Judges the output as Meson does. Returns "" if it passes, TapSaysSkipped, or
/// a sentence that says why it fails.
std::string judgeTap(std::string_view Output);

} // namespace impact

#endif

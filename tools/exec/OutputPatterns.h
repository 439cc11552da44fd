// CTest's way to judge a test by what it prints.
#ifndef IMPACT_TOOLS_EXEC_OUTPUTPATTERNS_H
#define IMPACT_TOOLS_EXEC_OUTPUTPATTERNS_H

#include <absl/status/statusor.h>

#include <string>
#include <vector>

namespace impact {

/// Regular expressions in CMake's dialect. Of each list, one match is enough.
struct OutputPatterns {
  /// Only so much of the end of the output is matched.
  static constexpr size_t MostBytes = 16 << 20;

  /// With any Pass, the exit status does not count.
  std::vector<std::string> Pass, Fail, Skip;

  bool empty() const { return Pass.empty() && Fail.empty() && Skip.empty(); }
};

/// Part of the text of the finding for a run that matches a Skip.
inline constexpr char SaysSkipped[] =
    "The output matches SKIP_REGULAR_EXPRESSION";

/// The sentence that says why this output is no pass, or "".
absl::StatusOr<std::string> judgeOutput(const OutputPatterns &Patterns,
                                        const std::string &Output);

} // namespace impact

#endif

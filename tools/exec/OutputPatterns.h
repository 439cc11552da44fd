// Judges a test by what it prints, as CTest and Meson can.
#ifndef IMPACT_TOOLS_EXEC_OUTPUTPATTERNS_H
#define IMPACT_TOOLS_EXEC_OUTPUTPATTERNS_H

#include <absl/status/statusor.h>

#include <string>
#include <vector>

namespace impact {

/// Regular expressions in CMake's dialect. Of each list, one match is enough.
struct OutputPatterns {
  /// Only so much of the end of the output is matched.
  static constexpr size_t MaxBytes = 16 << 20;

  /// If `Pass` is not empty, the exit status is ignored.
  std::vector<std::string> Pass, Fail, Skip;
  /// The output must also pass as TAP; see Tap.h.
  bool IsTap = false;

  bool empty() const {
    return Pass.empty() && Fail.empty() && Skip.empty() && !IsTap;
  }
};

/// Part of the text of the finding for a run that matches a Skip.
inline constexpr char SaysSkipped[] =
    "The output matches SKIP_REGULAR_EXPRESSION";

/// Returns a sentence that says why the output fails the test, or "" if it
/// passes.
absl::StatusOr<std::string> judgeOutput(const OutputPatterns &Patterns,
                                        const std::string &Output);

} // namespace impact

#endif

// The text file in which a team lists the new behaviours that it has accepted.
#ifndef IMPACT_TOOLS_COMPARE_ACCEPTEDBEHAVIOURS_H
#define IMPACT_TOOLS_COMPARE_ACCEPTEDBEHAVIOURS_H

#include <absl/status/statusor.h>

#include <string>
#include <string_view>
#include <vector>

namespace impact {

class AcceptedBehaviours {
public:
  /// Adds the lines of one file. `Text` must be UTF-8; `Name` is the file's
  /// name, for error messages.
  absl::Status add(std::string_view Text, std::string_view Name);
  /// Whether any added line matches `Line`, which comes from acceptanceLine().
  bool covers(std::string_view Line) const;

private:
  /// The added lines without their blanks, as patterns for fnmatch. Only `*` is
  /// a wildcard.
  std::vector<std::string> Patterns;
};

} // namespace impact

#endif

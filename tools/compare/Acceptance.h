// The text file in which a team lists the new behaviours that it has accepted.
#ifndef IMPACT_TOOLS_COMPARE_ACCEPTANCE_H
#define IMPACT_TOOLS_COMPARE_ACCEPTANCE_H

#include <absl/status/statusor.h>

#include <string>
#include <string_view>
#include <vector>

namespace impact {

class Acceptance {
public:
  /// `Text` is decoded already. `Name` is for errors.
  absl::Status add(std::string_view Text, std::string_view Name);
  /// Whether a line, as acceptanceLine() writes it, is among them.
  bool covers(std::string_view Line) const;

private:
  /// Without blanks; `*` stands for any text.
  std::vector<std::string> Patterns;
};

} // namespace impact

#endif

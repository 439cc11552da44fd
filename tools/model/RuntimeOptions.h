// The runtime's options as text: the syntax of IMPACT_OPTIONS.
#ifndef IMPACT_TOOLS_MODEL_RUNTIMEOPTIONS_H
#define IMPACT_TOOLS_MODEL_RUNTIMEOPTIONS_H

#include <absl/status/statusor.h>

#include <map>
#include <span>
#include <string>
#include <string_view>

namespace impact {

struct RuntimeOption {
  /// Help is empty for those that only the driver sets.
  std::string_view Type, Name, Default, Help;
};

std::span<const RuntimeOption> runtimeOptions();
const RuntimeOption *findRuntimeOption(std::string_view Name);

/// NAME=VALUE pairs between blanks, colons or commas; a value may be quoted.
absl::StatusOr<std::map<std::string, std::string>>
splitRuntimeOptions(std::string_view Text);
std::string joinRuntimeOptions(const std::map<std::string, std::string> &Each);

} // namespace impact

#endif

// The runtime's options as text: the syntax of IMPACT_OPTIONS.
#ifndef IMPACT_TOOLS_MODEL_OPTIONSYNTAX_H
#define IMPACT_TOOLS_MODEL_OPTIONSYNTAX_H

#include <absl/status/statusor.h>

#include <map>
#include <span>
#include <string>
#include <string_view>

namespace impact {

/// The text of each option, by name.
using OptionTexts = std::map<std::string, std::string>;

/// A line of Options.def.
struct OptionDescription {
  /// Help is empty for the options that only the driver sets.
  std::string_view Type, Name, Default, Help;
};

std::span<const OptionDescription> runtimeOptions();
const OptionDescription *findRuntimeOption(std::string_view Name);

/// NAME=VALUE pairs between blanks, colons or commas; a value may be quoted.
absl::StatusOr<OptionTexts> splitRuntimeOptions(std::string_view Text);
std::string joinRuntimeOptions(const OptionTexts &Each);

} // namespace impact

#endif

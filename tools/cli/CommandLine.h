#ifndef IMPACT_TOOLS_CLI_COMMANDLINE_H
#define IMPACT_TOOLS_CLI_COMMANDLINE_H

#include "cli/Flag.h"

#include <absl/status/statusor.h>

namespace impact {

/// Sets the flags' variables, and gives the words that belong to no flag.
absl::StatusOr<std::vector<std::string>>
parseFlags(const std::vector<Flag> &Flags, std::vector<std::string> Words);

/// Such as {"-o", "--output"}.
std::vector<std::string> namesOf(const Flag &One);

/// Errors name `Flag` and say what it takes.
absl::StatusOr<uint64_t> parseCount(const std::string &Flag,
                                    const std::string &Text);

} // namespace impact

#endif

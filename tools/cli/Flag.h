#ifndef IMPACT_TOOLS_CLI_FLAG_H
#define IMPACT_TOOLS_CLI_FLAG_H

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace impact {

/// An option on the command line, and the variable that it sets.
struct Flag {
  /// Such as "--gdb" or "-o,--output".
  std::string Names;
  /// Such as "FILE"; empty for a bool.
  std::string ValueName;
  std::string Help;
  /// A vector takes one value each time the flag is given.
  std::variant<bool *, std::string *, uint64_t *, double *,
               std::vector<std::string> *>
      Value;
  /// If not empty, the only values allowed.
  std::vector<std::string> Choices = {};
  /// For a vector: one word may hold several values, joined by + or commas.
  bool TakesList = false;
};

} // namespace impact

#endif

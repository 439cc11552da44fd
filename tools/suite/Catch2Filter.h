// Makes the arguments with which a Catch2 program runs exactly one test.
#ifndef IMPACT_TOOLS_SUITE_CATCH2FILTER_H
#define IMPACT_TOOLS_SUITE_CATCH2FILTER_H

#include "suite/Catch2Program.h"

namespace impact {

class Catch2Filter {
public:
  /// `All` are the tests, hidden ones too, that `Program` has under the
  /// arguments `Common`. All three must outlive this.
  Catch2Filter(const Catch2Program &Program, const Catch2Program::Words &Common,
               const std::vector<Catch2Test> &All);

  /// Returns `Common` and a filter for All[Index], or an error if Catch2 has no
  /// way to choose that test alone.
  absl::StatusOr<Catch2Program::Words> argumentsFor(size_t Index) const;

private:
  absl::StatusOr<Catch2Program::Words>
  narrowByTags(const Catch2Test &Test, Catch2Program::Words Arguments) const;

  const Catch2Program &Program;
  const Catch2Program::Words &Common;
  const std::vector<Catch2Test> &All;
  /// The names as a filter compares them: trimmed, and in lower case.
  std::vector<std::string> Compared;
};

} // namespace impact

#endif

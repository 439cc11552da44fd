// The kinds of suite that can be searched test by test. SuiteKinds.def lists
// them.
#ifndef IMPACT_TOOLS_SUITE_SUITEKIND_H
#define IMPACT_TOOLS_SUITE_SUITEKIND_H

#include "suite/TestList.h"

#include <absl/status/statusor.h>

namespace impact {

/// What a run's output says became of the chosen test, apart from passing or
/// failing.
enum class TestFate {
  /// It ran, or the output does not say, as with a reporter of the user's own.
  Ran,
  Skipped,
  /// Only for a framework whose list of tests does not show this.
  ExpectedToFail,
  NothingRan
};

/// The command of `Suite` is a program or a build folder, and then the user's
/// arguments, which may choose among the tests. The tests are in the order in
/// which they are to run.
using TestLister = absl::StatusOr<std::vector<SuiteTest>>(const Target &Suite);
/// `Output` is the end of a run's standard output, without colours.
using RunReader = TestFate(const std::string &Output);

/// For a build system, whose tests may print anything. Its listing says how a
/// test shows that it was skipped.
inline TestFate assumeItRan(const std::string & /*Output*/) {
  return TestFate::Ran;
}

struct SuiteKind {
  const char *Name, *Flag, *Help;
  TestLister *List;
  RunReader *ReadRun;
};

#define IMPACT_SUITE_KIND(Name, Flag, Help, List, ReadRun)                     \
  TestLister List;                                                             \
  RunReader ReadRun;
#include "suite/SuiteKinds.def"
#undef IMPACT_SUITE_KIND

inline constexpr SuiteKind SuiteKinds[] = {
#define IMPACT_SUITE_KIND(Name, Flag, Help, List, ReadRun)                     \
  {Name, Flag, Help, List, ReadRun},
#include "suite/SuiteKinds.def"
#undef IMPACT_SUITE_KIND
};

} // namespace impact

#endif

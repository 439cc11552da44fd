// Splits a suite into tests that can be searched one by one.
#ifndef IMPACT_TOOLS_SUITE_TESTLIST_H
#define IMPACT_TOOLS_SUITE_TESTLIST_H

#include "exec/Target.h"

#include <absl/status/statusor.h>

#include <optional>
#include <string_view>

namespace impact {

struct SuiteTest {
  std::string Name;
  Target What;
  bool Disabled = false, WillFail = false, IsGoogleTest = false;
  /// If not empty, why it cannot be run as it is described.
  std::string Error = {};
  /// The exit status with which it says that it was skipped.
  std::optional<int> SkipStatus = {};

  /// The tests that must have ended before it starts, by name.
  std::vector<std::string> Dependencies = {};
  /// The fixtures that it sets up, cleans up and requires.
  std::vector<std::string> SetsUp = {}, CleansUp = {}, Requires = {};
  /// It fails without running unless these exist.
  std::vector<std::string> RequiredFiles = {};
  /// CTest starts the costliest test first.
  double Cost = 0;

  /// The set-up and clean-up of fixtures run once, and are not searched.
  bool isFixture() const { return !SetsUp.empty() || !CleansUp.empty(); }
};

/// `Suite` is a GoogleTest program. Its --gtest_filter chooses among the tests.
absl::StatusOr<std::vector<SuiteTest>> listGoogleTests(const Target &Suite);
/// The full names in the output of --gtest_list_tests. `Chatter` is what the
/// program prints when it lists no test.
std::vector<std::string> parseGoogleTests(std::string_view Listing,
                                          std::string_view Chatter = {});

/// What the end of GoogleTest's output says became of the chosen test. It says
/// nothing if the program has replaced GoogleTest's printer.
enum class GoogleTestEnding { Other, Skipped, NothingRan };
GoogleTestEnding readGoogleTestEnding(std::string_view Output);

/// The command of `Suite` is a build folder, then arguments for ctest. The
/// tests are in the order in which ctest would run them.
absl::StatusOr<std::vector<SuiteTest>> listCTests(const Target &Suite);
absl::StatusOr<std::vector<SuiteTest>> parseCTests(std::string_view Listing,
                                                   const Target &Suite);

} // namespace impact

#endif

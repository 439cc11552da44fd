// Splits a suite into tests that can be searched one by one.
#ifndef IMPACT_TOOLS_SUITE_TESTLIST_H
#define IMPACT_TOOLS_SUITE_TESTLIST_H

#include "exec/Target.h"

#include <absl/status/statusor.h>

#include <optional>
#include <string_view>

namespace impact {

struct SuiteTest {
  enum class Role { Test, Setup, Cleanup };

  std::string Name;
  Target What;
  /// The set-up and clean-up of fixtures run once, and are not searched.
  Role Part = Role::Test;
  /// If not empty, why it cannot be searched.
  std::string SkipReason = {};
  /// The exit status with which it says that it was skipped.
  std::optional<int> SkipStatus = {};
};

/// `Suite` is a GoogleTest program. Its --gtest_filter chooses among the tests.
absl::StatusOr<std::vector<SuiteTest>> listGoogleTests(const Target &Suite);
std::vector<SuiteTest> parseGoogleTests(std::string_view Listing,
                                        const Target &Suite);

/// The command of `Suite` is a build folder, then arguments for ctest.
absl::StatusOr<std::vector<SuiteTest>> listCTests(const Target &Suite);
absl::StatusOr<std::vector<SuiteTest>> parseCTests(std::string_view Listing,
                                                   const Target &Suite);

} // namespace impact

#endif

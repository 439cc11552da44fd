// The tests that a suite is split into, so as to search them one by one.
#ifndef IMPACT_TOOLS_SUITE_TESTLIST_H
#define IMPACT_TOOLS_SUITE_TESTLIST_H

#include "exec/Target.h"

#include <optional>

namespace impact {

struct SuiteTest {
  std::string Name;
  Target What;
  bool Disabled = false, WillFail = false;
  /// If not empty, why it cannot be run as it is described.
  std::string Error = {};
  /// The exit status with which it says that it was skipped.
  std::optional<int> SkipStatus = {};
  /// It checks that a statement dies, and runs that in a child process.
  bool IsDeathTest = false;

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
  void setSkipStatus(int Status);
};

/// The command that asks a test program about its tests with these `Words`.
Target listingCommand(Target Program, const std::vector<std::string> &Words);

struct NameChoice {
  std::string Short, Long;
};
/// Gives each test its short name, or its long one if several have that short
/// name. If those are the same too, they are numbered. A comparison pairs the
/// tests of its two sides by name.
std::vector<std::string> uniqueNames(const std::vector<NameChoice> &Choices);

} // namespace impact

#endif

// Runs what a suite's tests need before they can be searched: fixtures, and the
// tests that they depend on.
#ifndef IMPACT_TOOLS_SUITE_PREREQUISITES_H
#define IMPACT_TOOLS_SUITE_PREREQUISITES_H

#include "exec/Supervisor.h"
#include "suite/TestList.h"

#include <absl/status/statusor.h>

#include <map>

namespace impact {

/// Each test that is passed to these functions must be one of tests().
class Prerequisites {
public:
  /// Every test that it lists comes after those that the test depends on.
  using Lister = std::function<absl::StatusOr<std::vector<SuiteTest>>()>;

  /// Call it once. Until then the suite is empty.
  absl::Status list(Lister Given);
  const std::vector<SuiteTest> &tests() const { return Tests; }
  /// The first test of that name, or null.
  const SuiteTest *find(const std::string &Name) const;

  /// Runs once each dependency that has not run yet. Returns an error if CTest
  /// would then fail the test without running it.
  absl::Status prepare(const SuiteTest &Test);
  /// Prepares the test and runs it as CTest would, unless it has run already.
  void runOnce(const SuiteTest &Test);
  /// Records that a search has run the test, so that runOnce does not.
  void markDone(const SuiteTest &Test) { Passed.emplace(&Test, true); }

  /// Runs the clean-ups that are still due, and kills the processes that any
  /// fixture has left. Returns the first failure of a fixture.
  absl::Status finish();

private:
  absl::Status checkRequirements(const SuiteTest &Test) const;
  void findNewPrograms();
  absl::Status execute(const SuiteTest &Test);
  void record(const SuiteTest &Test, const absl::Status &Result);

  Lister List;
  std::vector<SuiteTest> Tests;
  /// Has an entry for each test that was run, or that could not be.
  std::map<const SuiteTest *, bool> Passed;
  absl::Status FixtureFailure;
  /// A set-up may start a server, which must live until its clean-up.
  std::vector<std::unique_ptr<Supervisor>> LeftRunning;
};

} // namespace impact

#endif

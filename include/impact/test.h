// Runs a test body under many thread schedules, inside one process.
//
//     TEST(Queue, LosesNothing) {
//       impact::explore([] { /* start threads, join them, check */ });
//     }
//
// Include GoogleTest's header before this one, and a failure fails the test.
// Otherwise it ends the process: status 66, or 2 if nothing could be explored.
#ifndef IMPACT_TEST_H
#define IMPACT_TEST_H

#include "impact/format/Explore.h"

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <type_traits>

namespace impact {

struct ExploreOptions {
  uint64_t Runs = 1000;
  /// The same seed gives the same schedules.
  uint64_t Seed = 1;
};

struct ExploreResult {
  /// Schedules run, the failing one included.
  uint64_t Runs = 0;
  bool Passed = false;

  explicit operator bool() const { return Passed; }
};

// Files with and without GoogleTest may be linked together.
#ifdef GTEST_FAIL
inline namespace with_googletest {
inline int failuresSoFar() {
  const ::testing::TestInfo *Test =
      ::testing::UnitTest::GetInstance()->current_test_info();
  int Failures = 0;
  for (int Part = 0; Test && Part < Test->result()->total_part_count(); ++Part)
    Failures += Test->result()->GetTestPartResult(Part).failed();
  return Failures;
}
inline void failExploration(int /*Status*/) {
  ADD_FAILURE() << "impact::explore failed: see Impact's report on stderr";
}
#else
inline namespace standalone {
// GoogleTest may still be in the program, included later or elsewhere.
// NOLINTNEXTLINE(readability-identifier-naming)
__attribute__((weak)) bool googleTestHasNonfatalFailure() __asm__(
    "_ZN7testing4Test18HasNonfatalFailureEv");
__attribute__((weak)) bool
googleTestHasFatalFailure() __asm__("_ZN7testing4Test15HasFatalFailureEv");
inline int failuresSoFar() {
  return googleTestHasFatalFailure && googleTestHasNonfatalFailure
             ? googleTestHasFatalFailure() + googleTestHasNonfatalFailure()
             : 0;
}
inline void failExploration(int Status) {
  std::fflush(nullptr);
  std::_Exit(Status);
}
#endif

template <typename Function> struct ExploredBody {
  Function &Body;
  int FailuresBefore = failuresSoFar();
  std::exception_ptr Thrown = nullptr;

  bool call(std::true_type /*ReturnsBool*/) { return Body(); }
  bool call(std::false_type /*ReturnsBool*/) { return (void)Body(), true; }
  bool passes() {
    return call(std::is_same<decltype(Body()), bool>()) &&
           failuresSoFar() == FailuresBefore;
  }

  static bool run(void *Data) {
    auto &Self = *static_cast<ExploredBody *>(Data);
#ifdef __cpp_exceptions
    try {
      return Self.passes();
    } catch (...) {
      Self.Thrown = std::current_exception();
      return false;
    }
#else
    return Self.passes();
#endif
  }
};

/// Calls `Body` once for each schedule, so it must set up its own state and
/// join its threads. It fails by a finding, a failed GoogleTest check, an
/// exception (which is thrown on) or by returning false.
template <typename Function>
ExploreResult explore(Function &&Body, ExploreOptions Options = {}) {
  if (!impact_explore) {
    std::fputs("Impact: impact::explore needs Impact's instrumentation and "
               "runtime; build this test with impact-c++\n",
               stderr);
    failExploration(2);
    return {};
  }
  using Explored = ExploredBody<typename std::remove_reference<Function>::type>;
  Explored Wrapped{Body};
  format::Exploration Search{Explored::run, &Wrapped, Options.Runs,
                             Options.Seed, 0};
  int Status = impact_explore(&Search);
  if (Wrapped.Thrown)
    std::rethrow_exception(Wrapped.Thrown);
  if (Status != 0)
    failExploration(Status);
  return {Search.RunsDone, Status == 0};
}

} // NOLINT(llvm-namespace-comment): either of the two above
} // namespace impact

#endif

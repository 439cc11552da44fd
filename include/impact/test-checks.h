// Part of impact/test.h: the count of Catch2's and doctest's failed checks.
// Neither framework tells a test that number, so Impact listens to them.
#ifndef IMPACT_TEST_CHECKS_H
#define IMPACT_TEST_CHECKS_H

#include <atomic>

namespace impact {

/// One count for the whole program, as a check may be in any of its files.
inline std::atomic<int> &failedChecks() {
  static std::atomic<int> Count{0};
  return Count;
}

/// This orders no threads, so it hides no race.
inline void countCheck(bool Failed) {
  if (Failed)
    failedChecks().fetch_add(1, std::memory_order_relaxed);
}

} // namespace impact

#endif

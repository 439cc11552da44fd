// A failure in impact::explore fails one GoogleTest test, and the others go on.
// RUN: %cxx -std=c++17 -g -I%root/include %s -lgtest -lgtest_main -o %t
// RUN: %exits 1 %t 2>&1 | FileCheck %s
#include <gtest/gtest.h>

#include "impact/test.h"

#include <atomic>
#include <stdexcept>
#include <thread>

template <typename Function> int addTwice(Function Add) {
  std::atomic<int> Total{0};
  std::thread Other([&] { Add(Total); });
  Add(Total);
  Other.join();
  return Total;
}

void addInTwoSteps(std::atomic<int> &Total) { Total = Total + 1; }

// CHECK: IMPACT_OPTIONS=schedule=
// CHECK: [  FAILED  ] Counter.LosesAnUpdate
TEST(Counter, LosesAnUpdate) {
  impact::explore([] { EXPECT_EQ(addTwice(addInTwoSteps), 2); });
}

// CHECK: [       OK ] Counter.IsAtomic
TEST(Counter, IsAtomic) {
  auto Add = [](std::atomic<int> &Total) { ++Total; };
  EXPECT_EQ(
      impact::explore([&] { ASSERT_EQ(addTwice(Add), 2); }, {.Runs = 50}).Runs,
      50U);
}

// CHECK: [       OK ] Counter.ThrowsOn
TEST(Counter, ThrowsOn) {
  auto Body = [] {
    if (addTwice(addInTwoSteps) != 2)
      throw std::range_error("lost");
  };
  EXPECT_THROW(impact::explore(Body), std::range_error);
}

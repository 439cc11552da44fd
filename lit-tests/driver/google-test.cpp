// RUN: %fresh && %cxx -pthread %s -lgtest_main -lgtest -o tests
// RUN: %exits 66 %impact run --gtest --seed 1 --runs 50 --time 60 -- ./tests \
// RUN:   | FileCheck %s
// RUN: %impact run --gtest --runs 5 -- ./tests '--gtest_filter=*Adds*' \
// RUN:   | grep "Nothing found (10 runs of 2 tests"

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

// CHECK: Counter.LosesAnUpdate finding
TEST(Counter, LosesAnUpdate) {
  std::atomic<int> Count{0};
  std::thread Other([&] { Count = Count + 1; });
  Count = Count + 1;
  Other.join();
  EXPECT_EQ(Count, 2);
}

// CHECK-NEXT: Counter.HasNoThreads skipped
TEST(Counter, HasNoThreads) { EXPECT_EQ(std::atomic<int>(1), 1); }

// CHECK-NEXT: Counter.DISABLED_Fails skipped
TEST(Counter, DISABLED_Fails) { FAIL(); }

// CHECK-NEXT: Few/Amount.Adds/0 clean
// CHECK-NEXT: Few/Amount.Adds/1 clean
using Amount = testing::TestWithParam<int>;
TEST_P(Amount, Adds) {
  std::atomic<int> Count{0};
  std::thread([&] { Count += GetParam(); }).join();
  EXPECT_EQ(Count, GetParam());
}
INSTANTIATE_TEST_SUITE_P(Few, Amount, testing::Values(1, 2));

// CHECK: Finding: exit-status {{.*}}(test Counter.LosesAnUpdate, run
// CHECK: Expected equality of these values

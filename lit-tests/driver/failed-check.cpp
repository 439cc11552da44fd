// A failed test is placed at its check, not where the program then exits.
// RUN: %fresh && %cxx -g1 %s -lgtest -lgtest_main -o test
// RUN: %exits 66 %impact run --seed 1 --runs 50 -- ./test | FileCheck %s

#include <atomic>
#include <gtest/gtest.h>
#include <thread>

TEST(Worker, HasNotStarted) {
  std::atomic<int> Started{0};
  std::thread Worker([&] { Started = 1; });
  EXPECT_LE(Started, 1);
  // CHECK: Finding: exit-status at {{.*}}failed-check.cpp:[[@LINE+1]]
  EXPECT_EQ(Started.load(), 0);
  Worker.join();
}

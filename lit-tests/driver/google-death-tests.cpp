// The death that a test expects is no finding, and GoogleTest sees only what the
// program itself printed.
// RUN: %fresh && %cxx -pthread %s -lgtest_main -lgtest -o tests
// RUN: for style in fast threadsafe; do \
// RUN:   GTEST_DEATH_TEST_STYLE=$style %exits 66 %impact run --gtest --seed 1 --runs 5 -- ./tests \
// RUN:     | FileCheck %s || exit; \
// RUN:   GTEST_DEATH_TEST_STYLE=$style ./tests '--gtest_filter=*Quietly*' || exit; \
// RUN: done

#include <gtest/gtest.h>

#include <csignal>
#include <thread>

static int Total;
static void useThread() {
  std::thread([] { ++Total; }).join();
}

// CHECK: ThreadDeathTest.AbortsQuietly clean
TEST(ThreadDeathTest, AbortsQuietly) {
  useThread();
  EXPECT_EXIT(std::abort(), testing::KilledBySignal(SIGABRT), "^$");
}

// CHECK-NEXT: ThreadDeathTest.OnlyInChild skipped {{.*}} child process, which is not searched
TEST(ThreadDeathTest, OnlyInChild) {
  EXPECT_DEATH((useThread(), std::abort()), "");
}

// CHECK-NEXT: ThreadDeathTest.CrashesAfterwards finding
// CHECK: Finding: crash at {{.*}}google-death-tests.cpp:[[@LINE+4]]
TEST(ThreadDeathTest, CrashesAfterwards) {
  useThread();
  EXPECT_DEATH(std::abort(), "");
  std::abort();
}

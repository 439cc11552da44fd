// impact::explore makes stale reads, and a schedule's token repeats them.
// RUN: rm -rf %t && mkdir %t && cd %t && %cxx -std=c++20 -g -O1 -I%root/include %s -lgtest -lgtest_main -o app
// RUN: %exits 1 ./app > log 2>&1 && FileCheck %s < log
// RUN: token=$(grep -om1 'schedule=[^ ]*' log)
// RUN: IMPACT_OPTIONS=$token %exits 1 ./app --gtest_filter=Cpp.ReordersStores \
// RUN:   | grep "FAILED.*Cpp.ReordersStores"
#include <gtest/gtest.h>

#include "impact/test.h"

#include <atomic>
#include <thread>

namespace {

using impact::MemoryModel;
constexpr auto Relaxed = std::memory_order_relaxed;

void passMessage() {
  std::atomic<bool> Message{false}, Ready{false};
  std::jthread Writer([&] {
    Message.store(true, Relaxed);
    Ready.store(true, Relaxed);
  });
  bool WasReady = Ready.load(Relaxed);
  bool HadMessage = Message.load(Relaxed);
  EXPECT_TRUE(HadMessage || !WasReady);
}

void storeThenLoad() {
  std::atomic<bool> Left{false}, Right{false};
  bool SawLeft = false;
  std::thread Other([&] {
    Right.store(true, Relaxed);
    SawLeft = Left.load(Relaxed);
  });
  Left.store(true, Relaxed);
  bool SawRight = Right.load(Relaxed);
  Other.join();
  EXPECT_TRUE(SawLeft || SawRight);
}

// CHECK: [  FAILED  ] Cpp.ReordersStores
TEST(Cpp, ReordersStores) { impact::explore(passMessage); }

// CHECK: [       OK ] X86.KeepsStoresInOrder
TEST(X86, KeepsStoresInOrder) {
  impact::explore(passMessage, {.Memory = MemoryModel::X86});
}

// CHECK: [  FAILED  ] X86.LetsALoadPassAStore
TEST(X86, LetsALoadPassAStore) {
  impact::explore(storeThenLoad, {.Memory = MemoryModel::X86});
}

// CHECK: [       OK ] Sc.ReordersNothing
TEST(Sc, ReordersNothing) {
  impact::explore(storeThenLoad, {.Memory = MemoryModel::Sc});
}

} // namespace

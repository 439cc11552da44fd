// impact::explore without a test framework: each kind of failure, its token, and
// the refusals.
// RUN: %cxx -std=c++17 -O1 -g -I%root/include %s -o %t
// RUN: %t correct | FileCheck %s --check-prefix=CORRECT
// RUN: env IMPACT_OPTIONS=mode=serial %t correct | FileCheck %s --check-prefix=CORRECT
// CORRECT: 200 schedules, 200 bodies
// CORRECT-NEXT: real time again

// RUN: %exits 66 %t lost 2> %t.lost && FileCheck %s --check-prefix=LOST < %t.lost
// LOST: the body of impact::explore failed. This was schedule
// RUN: %exits 66 env $(grep -o 'IMPACT_OPTIONS=.*' %t.lost) %t lost 2>&1 | FileCheck %s --check-prefix=AGAIN
// AGAIN: This was schedule 2 of

// A token in the short form of release 0.1.0 is taken too. This one names the
// undisturbed schedule, which passes. A token for another call is ignored.
// RUN: env $(grep -o 'IMPACT_OPTIONS=[^/]*' %t.lost)/0x0/0x0/0x0 %t lost
// RUN: %exits 66 env IMPACT_OPTIONS=schedule=0x511bbd4a60342dd1/0xee43f6ef/0xa4b902af4887449d/0x0 %t lost

// A token repeats its schedule event for event, though few orders fail.
// RUN: %exits 66 %t order > %t.orders 2> %t.order
// RUN: %exits 66 env $(grep -o 'IMPACT_OPTIONS=.*' %t.order) %t order > %t.again
// RUN: count 2 < %t.again && diff <(tail -1 %t.orders) <(tail -1 %t.again)

// RUN: %exits 66 %t deadlock 2> %t.deadlock && FileCheck %s --check-prefix=DEADLOCK < %t.deadlock
// DEADLOCK: WARNING: Impact: deadlock
// RUN: %exits 66 env $(grep -o 'IMPACT_OPTIONS=.*' %t.deadlock) %t deadlock 2>&1 | FileCheck %s --check-prefix=DEADLOCK

// RUN: %exits 66 %t race 2> %t.race && FileCheck %s --check-prefix=RACE < %t.race
// RACE: WARNING: Impact: data-race
// RACE: Simultaneous
// RUN: %exits 66 env $(grep -o 'IMPACT_OPTIONS=.*' %t.race) %t race 2>&1 | FileCheck %s --check-prefix=RACE

// Under the driver the body runs once in each run.
// RUN: %exits 66 %impact run --out %t.out --seed 1 -- %t lost

// RUN: %exits 2 %t alone 2>&1 | FileCheck %s --check-prefix=ALONE
// ALONE: never saw the body start a thread
// RUN: %exits 2 %t leftover 2>&1 | FileCheck %s --check-prefix=LEFTOVER
// LEFTOVER: leaves no thread behind
// RUN: %exits 2 env IMPACT_OPTIONS=schedule=oops %t lost 2>&1 | FileCheck %s --check-prefix=TOKEN
// RUN: %exits 2 env IMPACT_OPTIONS=schedule=0x1/p/5/0/0/0/0/1/7 %t lost 2>&1 | FileCheck %s --check-prefix=TOKEN
// RUN: %exits 2 env IMPACT_OPTIONS=schedule=0x1/p/5/9/0/0/0/0 %t lost 2>&1 | FileCheck %s --check-prefix=TOKEN
// TOKEN: bad value for option schedule

// Without the plugin it fails, with or without the runtime.
// RUN: %clangxx -std=c++14 -I%root/include -c %s -o %t.o
// RUN: %clangxx %t.o -o %t.plain && %exits 2 %t.plain correct 2>&1 | FileCheck %s --check-prefix=PLAIN
// RUN: %cxx %t.o -o %t.linked && %exits 2 %t.linked correct 2>&1 | FileCheck %s --check-prefix=PLAIN
// PLAIN: impact::explore {{.*}}instrumentation{{.*}}impact-c++
#include "impact/test.h"

#include <atomic>
#include <cstring>
#include <ctime>
#include <mutex>
#include <thread>
#include <unistd.h>

template <typename First, typename Second> void both(First A, Second B) {
  std::thread One(A), Two(B);
  One.join();
  Two.join();
}

void exploreCorrectCode() {
  // A thread in native mode first, as an earlier test would have.
  std::thread([] {}).join();
  time_t Before = time(nullptr);
  int Bodies = 0;
  impact::ExploreOptions Options;
  Options.Runs = 200;
  impact::ExploreResult Result = impact::explore(
      [&] {
        std::mutex Mutex;
        int Total = 0;
        auto Add = [&] {
          sleep(3600);
          std::lock_guard<std::mutex> Guard(Mutex);
          ++Total;
        };
        both(Add, Add);
        ++Bodies;
        return Total == 2;
      },
      Options);
  std::printf("%d schedules, %d bodies\n", int(Result.Runs), Bodies);
  if (getenv("IMPACT_OPTIONS") || time(nullptr) - Before < 3600)
    std::puts("real time again");
}

bool loseUpdate() {
  std::atomic<int> Total{0};
  auto Add = [&] { Total = Total + 1; };
  both(Add, Add);
  return Total == 2;
}

void lockInBothOrders() {
  std::thread([] {}).join();
  std::mutex Left, Right;
  auto Nest = [](std::mutex &Outer, std::mutex &Inner) {
    std::lock_guard<std::mutex> First(Outer), Second(Inner);
  };
  both([&] { Nest(Left, Right); }, [&] { Nest(Right, Left); });
}

bool takeFewTurns() {
  char Order[21] = {};
  std::atomic<int> Next{0};
  auto Sign = [&](char Name) {
    for (int Round = 0; Round < 10; ++Round)
      Order[Next++] = Name;
  };
  both([&] { Sign('a'); }, [&] { Sign('b'); });
  std::puts(Order);
  return !std::strstr(Order, "ababa");
}

int Plain;

int main(int, char **Arguments) {
  auto Is = [&](const char *Name) { return !std::strcmp(Arguments[1], Name); };
  if (Is("correct"))
    exploreCorrectCode();
  if (Is("lost"))
    impact::explore(loseUpdate);
  if (Is("order"))
    impact::explore(takeFewTurns);
  if (Is("deadlock")) {
    std::thread([] {}).join();
    impact::explore(lockInBothOrders);
  }
  if (Is("race"))
    impact::explore([] { both([] { ++Plain; }, [] { ++Plain; }); });
  if (Is("alone"))
    impact::explore([] {});
  if (Is("leftover"))
    impact::explore([] { std::thread(pause).detach(); });
}

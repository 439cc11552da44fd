// A note names the loop that makes the runs long, at a line of the test's own.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %cxx -std=c++17 -g -O2 %s -o app
// RUN: for name in calls oneCall library; do \
// RUN:   %impact run --seed 1 --runs 5 --json report -- ./app $name \
// RUN:     | FileCheck %s --check-prefix=$name || exit; \
// RUN:   grep "fewer rounds give more schedules per second" report || exit; done
// RUN: %impact diff --seed 1 --runs 10 ./app ./app -- calls | grep "A loop" | count 1

// RUN: for name in brief spins polls; do \
// RUN:   %impact run --seed 1 --runs 5 -- ./app $name \
// RUN:     | FileCheck %s --implicit-check-not="A loop" || exit; done
// CHECK: Nothing found

#include "../rt/Inputs/test.h"

#include <algorithm>
#include <atomic>
#include <mutex>

static std::mutex Mutex;
static std::atomic<int> Count;
static int Total, Items[20000];

static void add() {
  std::lock_guard Guard(Mutex);
  ++Total;
}

static void increment() {
  int Seen = Count;
  while (!Count.compare_exchange_strong(Seen, Seen + 1)) {
  }
}

static void twoLoops() {
  for (int Round = 0; Round < 5000; ++Round) {
    ++Count;
    // calls: A loop repeats long-loops.cpp:[[@LINE+1]] in twoLoops{{.*}} about 10,000 times in a run, and takes 75%
    add();
  }
  for (int Round = 0; Round < 5000; ++Round)
    --Count;
}
SCENARIO(calls) { together(twoLoops, twoLoops); }

static void onlyIncrement() {
  for (int Round = 0; Round < 6000; ++Round)
    // oneCall: A loop repeats long-loops.cpp:[[@LINE+1]] {{.*}} about 12,000 times
    increment();
}
SCENARIO(oneCall) { together(onlyIncrement, onlyIncrement); }

static void addForEach() {
  // library: A loop repeats long-loops.cpp:[[@LINE+1]] {{.*}} about 20,000 times
  std::for_each(std::begin(Items), std::end(Items), [](int) { add(); });
}
SCENARIO(library) { together(addForEach, idle); }

SCENARIO(brief) { together(add, add); }

static void spin() {
  for (int Round = 0; Round < 50000 && Count == 0; ++Round) {
  }
}
SCENARIO(spins) { together(spin, spin); }

static void poll() {
  for (int Round = 0; Round < 20000; ++Round)
    if (std::lock_guard Guard(Mutex); Total != 0)
      return;
}
SCENARIO(polls) { together(poll, poll); }

// The story has the signal that a thread missed, or that woke it for nothing,
// and calls a mutex by one name.
// RUN: %cxx -g -O1 %s -o %t
// RUN: %exits 66 %impact run --seed 1 --out %t.out -- %t missed \
// RUN:   | FileCheck %s --check-prefix=MISSED
// RUN: %exits 66 %impact run --seed 1 --out %t.out -- %t stolen \
// RUN:   | FileCheck %s --check-prefix=STOLEN --implicit-check-not='locks Guard'
// Without debug types, a field goes by its record's name.
// RUN: %cxx -g1 -O1 %s -o %t.lines
// RUN: %exits 66 %impact run --seed 1 --out %t.out -- %t.lines missed \
// RUN:   | FileCheck %s --check-prefix=LINES --implicit-check-not='::#'
// LINES: T0 signals Counter (#{{[0-9]+}}) at

#include "../rt/Inputs/test.h"
#include <condition_variable>
#include <mutex>
#include <thread>

namespace {

struct Counter {
  std::mutex Lock;
  std::condition_variable Changed;
  int Count = 0;

  void give() {
    std::lock_guard<std::mutex> Guard(Lock);
    ++Count;
    // MISSED: T0 signals Counter::Changed at {{.*}}:[[@LINE+1]] in
    Changed.notify_all();
  }

  void awaitSignal() {
    std::unique_lock<std::mutex> Guard(Lock);
    // MISSED: T1 waits on Counter::Changed at {{.*}}:[[@LINE+1]] in
    Changed.wait(Guard);
  }

  void take() {
    std::unique_lock<std::mutex> Guard(Lock);
    // STOLEN: [[LATE:T[12]]] waits on Counter::Changed at {{.*}}:[[@LINE+4]] in
    // STOLEN: T0 signals Counter::Changed
    // STOLEN: The run ends in crash, with [[LATE]]
    if (Count == 0)
      Changed.wait(Guard);
    --Count;
    assert(Count >= 0);
  }
};

SCENARIO(missed) {
  Counter Shared;
  std::thread Waiter([&] { Shared.awaitSignal(); });
  Shared.give();
  Waiter.join();
}

SCENARIO(stolen) {
  Counter Shared;
  std::thread First([&] { Shared.take(); }), Second([&] { Shared.take(); });
  Shared.give();
  Shared.give();
  First.join();
  Second.join();
}

} // namespace

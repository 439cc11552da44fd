// Boost.Context's fibers have their own stacks, however the library is linked.
// RUN: for library in -lboost_context -l:libboost_context.a; do \
// RUN:   %cxx -std=c++17 -g -O1 %s $library -o %t && %clean -- %t && \
// RUN:   %exits 66 %t racy 2>&1 | FileCheck %s --implicit-check-not="#{{[0-9]+}} main " && \
// RUN:   %exits 66 %impact run --seed 1 --out %t.out -- %t racy > %t.log || exit; \
// RUN: done
// CHECK: by fiber F1 on thread T{{[0-9]}}
// CHECK-NEXT: #0 count

#include <boost/context/fiber.hpp>
#include <cassert>
#include <thread>

namespace context = boost::context;

static int Count;

static context::fiber count(context::fiber &&Host) {
  for (;;) {
    ++Count;
    Host = std::move(Host).resume();
  }
}

static void reset() { Count = 0; }

int main(int ArgumentCount, char **) {
  context::fiber Counter(count);
  auto Resume = [&] { Counter = std::move(Counter).resume(); };
  for (int Round = 0; Round < 3; ++Round)
    std::thread(Resume).join();
  assert(Count == 3);
  if (ArgumentCount > 1) {
    std::thread One(Resume), Other(reset);
    One.join();
    Other.join();
  }
}

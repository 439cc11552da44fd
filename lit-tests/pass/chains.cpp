// The chain of frames of an event is the same at every optimisation level, with
// and without -g, and through link-time optimisation.
// RUN: %instrument_cxx -g -O0 %s %trace -o %t && %t | FileCheck %s
// RUN: env TRACE=ids %t | grep ^atomic > %t.expected
// RUN: %instrument_cxx -O2 %s %trace -o %t && %t | FileCheck %s
// RUN: env TRACE=ids %t | grep ^atomic | diff %t.expected -
// RUN: %instrument_cxx -g -O3 -flto  %s %trace -o %t
// RUN: env TRACE=ids %t | grep ^atomic | diff %t.expected -
// RUN: %instrument_cxx -g -O1 -flto=thin  %s %trace -o %t
// RUN: env TRACE=ids %t | grep ^atomic | diff %t.expected -
#include <atomic>

std::atomic<int> Counter;

static void bump() { Counter.fetch_add(1); }
[[gnu::noinline]] void apart() { bump(); }

struct Base {
  ~Base() { bump(); }
};
// Above -O0, clang calls ~Base in place of this class's destructor.
struct Derived : Base {};

int main(int Count, char **) {
  // CHECK: update 4 - main:[[@LINE+1]] > bump:15
  bump();
  // CHECK-NEXT: update 4 - main:[[@LINE+1]] > apart:16 > bump:15
  apart();
  // The optimiser would merge these two calls into one.
  // CHECK-NEXT: update 4 - main:[[@LINE+4]] > apart:16 > bump:15
  if (Count > 1) // NOLINT(bugprone-branch-clone)
    apart();
  else
    apart();
  auto Lambda = [] { bump(); };
  // CHECK-NEXT: update 4 - main:[[@LINE+1]] > main::lambda:[[@LINE-1]] > bump:15
  Lambda();
  // CHECK-NEXT: update 4 - main:[[@LINE+1]] > Base::~Base:19 > bump:15
  { Derived Object; }
}

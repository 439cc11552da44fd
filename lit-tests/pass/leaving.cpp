// The call stack is right after each way of leaving a function without its
// return: an exception, longjmp, a musttail call, a coroutine's suspension.
// RUN: %instrument_cxx -g -O0 %s %trace -o %t && %t | grep Mark | FileCheck %s
// RUN: %instrument_cxx -g -O2 %s %trace -o %t && %t | grep Mark | FileCheck %s
#include <coroutine>
#include <csetjmp>

volatile int Mark;
std::jmp_buf Target;

[[gnu::noinline]] void fail() { throw 1; }
[[gnu::noinline]] void jump() { std::longjmp(Target, 1); }
[[gnu::noinline]] void through(void (*Leave)()) {
  Leave();
  Mark = -1;
}

[[gnu::noinline]] int countDown(int Left) {
  if (Left == 0) {
    Mark = 0;
    return 0;
  }
  [[clang::musttail]] return countDown(Left - 1);
}

[[gnu::noinline]] void descend(int Left) {
  if (Left > 0)
    descend(Left - 1);
  asm volatile("");
  if (Left < 0)
    Mark = -1;
}

// NOLINTBEGIN(readability-identifier-naming)
struct Task {
  struct promise_type {
    Task get_return_object() {
      return {std::coroutine_handle<promise_type>::from_promise(*this)};
    }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
  std::coroutine_handle<> Handle;
};
// NOLINTEND(readability-identifier-naming)

[[gnu::noinline]] void mark() { Mark = 1; }
[[gnu::noinline]] Task suspended() {
  co_await std::suspend_always{};
  mark();
}

int main() {
  try {
    through(fail);
  } catch (int) {
    // CHECK: Mark main:[[@LINE+1]]{{$}}
    Mark = 1;
  }
  if (setjmp(Target) == 0)
    through(jump);
  // CHECK-NEXT: Mark main:[[@LINE+1]]{{$}}
  Mark = 2;
  // CHECK-NEXT: Mark main:[[@LINE+1]] > countDown:{{[0-9]+$}}
  countDown(1000000);
  // Deeper than the call stack has room for.
  descend(1000);
  Task Started = suspended();
  // CHECK-NEXT: Mark main:[[@LINE+1]] > suspended:{{[0-9]+}} > mark:{{[0-9]+$}}
  Started.Handle.resume();
  // CHECK-NEXT: Mark main:[[@LINE+1]]{{$}}
  Mark = 3;
}

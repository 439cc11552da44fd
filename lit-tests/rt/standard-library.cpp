// C++11 to C++20, on both standard libraries.
// RUN: %cxx -std=c++20 -g1 %s -o %t.gnu
// RUN: %clean -- %t.gnu
// RUN: %cxx -std=c++20 -stdlib=libc++ -g1 %s -o %t.llvm
// RUN: %clean -- %t.llvm

#include "Inputs/test.h"
#include <atomic>
#include <barrier>
#include <condition_variable>
#include <coroutine>
#include <future>
#include <latch>
#include <memory>
#include <semaphore>
#include <shared_mutex>
#include <stdexcept>
#include <thread>

using namespace std::chrono_literals;

namespace {

int Count;

/// Lets the other thread finish first in native mode, and orders nothing.
void dawdle() { std::this_thread::sleep_for(2ms); }

SCENARIO(futures) {
  std::shared_future<int> Answer = std::async([] { return 42; }).share();
  auto Copy = std::async([Answer] { return Answer.get(); });
  assert(Copy.wait_for(1min) == std::future_status::ready && Copy.get() == 42);
  std::promise<void> Never;
  assert(Never.get_future().wait_for(1ms) == std::future_status::timeout);
}

// The library counts these references in its own, uninstrumented code.
SCENARIO(lastOwnerIsAnotherThread) {
  std::promise<void> Promise;
  std::future<void> Future = Promise.get_future();
  auto Strong = std::make_shared<int>(1);
  std::thread Other(
      [Promise = std::move(Promise), Weak = std::weak_ptr(Strong)]() mutable {
        Promise.set_exception(std::make_exception_ptr(std::range_error("x")));
        dawdle();
      });
  try {
    std::future<void>(std::move(Future)).get();
    abort();
  } catch (const std::range_error &Error) {
    assert(*Error.what() == 'x');
  }
  ++*Strong;
  Strong.reset();
  Other.join();
}

int throwsAtFirst() {
  if (Count++ == 0)
    throw std::runtime_error("not yet");
  return 7;
}

void initialise() {
  static std::once_flag Once;
  static int Attempts;
  for (;;)
    try {
      static int Value = throwsAtFirst();
      std::call_once(Once, [] {
        if (Attempts++ == 0)
          throw std::runtime_error("not yet");
      });
      assert(Value == 7 && Attempts == 2);
      return;
    } catch (const std::runtime_error &) {
      std::this_thread::yield();
    }
}

SCENARIO(initialisationThatThrows) {
  Count = 0;
  together(initialise, initialise);
}

std::shared_timed_mutex Table;
std::recursive_timed_mutex Nested;

struct LocksAtThreadEnd {
  ~LocksAtThreadEnd() {
    std::scoped_lock Both(Table, Nested);
    ++Count;
  }
};

void lockEveryWay() {
  thread_local LocksAtThreadEnd Last;
  assert(std::shared_lock(Table, 1min) && Count < 2);
  assert(std::unique_lock(Nested, 1min) && std::unique_lock(Nested, 1min));
}

SCENARIO(mutexes) {
  Count = 0;
  together(lockEveryWay, lockEveryWay);
  assert(Count == 2);
}

SCENARIO(latchesAndBarriers) {
  int Parts[3] = {};
  int Total = 0;
  auto Add = [&]() noexcept { Total += Parts[0] + Parts[1] + Parts[2]; };
  std::barrier Phase(3, Add);
  std::latch Done(3);
  auto Work = [&](int Own) {
    for (int Round = 1; Round <= 2; ++Round) {
      Parts[Own] = 1;
      Phase.arrive_and_wait();
      assert(Total == 3 * Round);
    }
    Done.arrive_and_wait();
  };
  std::thread First(Work, 1), Second(Work, 2);
  Work(0);
  Total = 0;
  First.join();
  Second.join();
}

SCENARIO(waitsOnAtomics) {
  std::atomic<int> Word = 0;
  std::atomic<bool> Byte = false;
  std::binary_semaphore Permit(0);
  assert(!Permit.try_acquire_for(1ms));
  std::thread Other([&] {
    Word.wait(0);
    ++Count;
    Byte = true;
    Byte.notify_all();
    Permit.release();
  });
  Count = 1;
  Word = 1;
  Word.notify_one();
  Byte.wait(false);
  assert(Count == 2 && Permit.try_acquire_for(1min));
  Other.join();
}

SCENARIO(atomicSharedPointer) {
  static std::shared_ptr<int> Current = std::make_shared<int>(1);
  together([] { std::atomic_store(&Current, std::make_shared<int>(2)); },
           [] { assert(*std::atomic_load(&Current) > 0); });
}

#ifdef __cpp_lib_jthread
SCENARIO(stopTokens) {
  std::mutex Mutex;
  std::condition_variable_any Changed;
  std::jthread Waiter([&](const std::stop_token &Stop) {
    std::unique_lock Lock(Mutex);
    assert(!Changed.wait(Lock, Stop, [] { return false; }));
  });
}
#endif

// NOLINTBEGIN(readability-identifier-naming)
struct Task {
  struct promise_type {
    Task get_return_object() { return {}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
};

struct MoveToNewThread : std::suspend_always {
  static void await_suspend(std::coroutine_handle<> Rest) {
    std::thread([Rest] { Rest.resume(); }).detach();
  }
};
// NOLINTEND(readability-identifier-naming)

Task travel(std::promise<int> Result) {
  int Hops = 0;
  for (; Hops < 3; ++Hops)
    co_await MoveToNewThread{};
  Result.set_value(Hops);
}

SCENARIO(coroutine) {
  std::promise<int> Result;
  std::future<int> Hops = Result.get_future();
  travel(std::move(Result));
  assert(Hops.get() == 3);
}

} // namespace

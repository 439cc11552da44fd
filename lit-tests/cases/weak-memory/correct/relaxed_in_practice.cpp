// Relaxed atomics as people really use them: a stop flag, a counter read after a sleep,
// a reference count, a weak exchange in a loop, and a value handed over through a pipe.
#include <atomic>
#include <cassert>
#include <chrono>
#include <thread>
#include <unistd.h>

constexpr auto Relaxed = std::memory_order_relaxed;

struct Shared {
  std::atomic<int> owners{2};
  int payload = 7;
};

static void release(Shared *shared) {
  assert(shared->payload == 7);
  if (shared->owners.fetch_sub(1, std::memory_order_release) == 1) {
    std::atomic_thread_fence(std::memory_order_acquire);
    delete shared;
  }
}

static void raise(std::atomic<int> &highest, int value) {
  for (int seen = highest.load(Relaxed);
       seen < value && !highest.compare_exchange_weak(seen, value, Relaxed);) {
  }
}

int main() {
  std::atomic<bool> stop{false};
  std::atomic<int> beats{0}, highest{0}, answer{0};
  int ends[2];
  assert(pipe(ends) == 0);
  auto *shared = new Shared;
  std::thread worker([&] {
    answer.store(42, Relaxed);
    assert(write(ends[1], "!", 1) == 1);
    raise(highest, 5);
    release(shared);
    while (!stop.load(Relaxed)) {
      beats.fetch_add(1, Relaxed);
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
  });
  char bell;
  assert(read(ends[0], &bell, 1) == 1);
  assert(answer.load(Relaxed) == 42);
  raise(highest, 3);
  release(shared);
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  assert(beats.load(Relaxed) > 0);
  stop.store(true, Relaxed);
  worker.join();
  assert(highest.load(Relaxed) == 5);
}

// An anytime search: one thread computes until a 15 ms deadline, another until it is told to stop.
#include <algorithm>
#include <atomic>
#include <cassert>
#include <chrono>
#include <cstdint>
#include <thread>
using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

static uint64_t improve(uint64_t &x, uint64_t best) {
  for (int i = 0; i < 2000; i++) {
    x ^= x << 13, x ^= x >> 7, x ^= x << 17;
    best = std::min(best, x);
  }
  return best;
}

int main() {
  std::atomic<bool> stop{false};
  uint64_t a = UINT64_MAX, b = UINT64_MAX;
  auto t0 = Clock::now();
  std::thread timed([&] {
    uint64_t x = 1;
    do
      a = improve(x, a);
    while (Clock::now() < t0 + 15ms);
  });
  std::thread flagged([&] {
    uint64_t x = 2;
    do
      b = improve(x, b);
    while (!stop.load(std::memory_order_relaxed));
  });
  timed.join();
  stop = true;
  flagged.join();
  auto took = Clock::now() - t0;
  assert(a < UINT64_MAX && b < UINT64_MAX);
  assert(took >= 15ms && took < 1s);
}

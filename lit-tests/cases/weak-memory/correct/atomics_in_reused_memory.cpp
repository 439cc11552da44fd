// An atomic's earlier values must never come back once its memory was reset or reused:
// by memset, by a plain store, on the stack, on the heap, or at another width.
#include <atomic>
#include <cassert>
#include <cstdint>
#include <cstring>
#include <memory>
#include <thread>

constexpr auto Relaxed = std::memory_order_relaxed;

static void countTo(std::atomic<int> &counter, int from) {
  std::thread helper([&] { counter.store(from + 1, Relaxed); });
  int seen = counter.load(Relaxed);
  assert(seen == from || seen == from + 1);
  helper.join();
}

int main() {
  for (int from = 0; from < 30; from += 10) {
    std::atomic<int> onStack{from};
    countTo(onStack, from);
    countTo(*std::make_unique<std::atomic<int>>(from), from);
  }

  alignas(8) uint32_t halves[2] = {};
  for (uint32_t round = 1; round <= 3; ++round) {
    std::thread helper(
        [&] { __atomic_store_n(&halves[0], round, __ATOMIC_RELAXED); });
    uint32_t seen = __atomic_load_n(&halves[0], __ATOMIC_RELAXED);
    assert(seen == 0 || seen == round);
    helper.join();
    assert(__atomic_load_n(reinterpret_cast<uint64_t *>(halves),
                           __ATOMIC_RELAXED) == round);
    if (round % 2)
      std::memset(halves, 0, sizeof halves);
    else
      halves[0] = 0;
  }
}

// Atomics: relaxed counters, reference counts, and flags with acquire and
// release.
#include "Workload.h"

#include <atomic>

namespace {

struct alignas(64) Entry {
  std::atomic<uint64_t> Hits{0};
  std::atomic<int> References{1};
  std::atomic<uint32_t> Version{0};
};

} // namespace

int main() {
  constexpr uint32_t EntryCount = 1024, Visits = 1000000;
  static Entry Entries[EntryCount];
  return runWorkers([](int Rank) {
    uint64_t State = Rank + 1, Alive = 0;
    for (uint32_t Visit = 0; Visit < Visits; ++Visit) {
      Entry &Item = Entries[nextRandom(State) % EntryCount];
      Item.References.fetch_add(1, std::memory_order_relaxed);
      Item.Hits.fetch_add(1, std::memory_order_relaxed);
      if (Item.Version.load(std::memory_order_acquire) < Visit)
        Item.Version.store(Visit, std::memory_order_release);
      Alive += Item.References.fetch_sub(1, std::memory_order_acq_rel) > 1;
    }
    return Alive;
  });
}

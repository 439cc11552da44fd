// Locks: a hash table in shards, each under a mutex, that both threads update.
#include "Workload.h"

#include <mutex>
#include <unordered_map>

namespace {

struct alignas(64) Shard {
  std::mutex Mutex;
  std::unordered_map<uint32_t, uint64_t> Totals;
};

} // namespace

int main() {
  constexpr uint32_t ShardCount = 64, Keys = 20000, Updates = 1000000;
  static Shard Shards[ShardCount];
  return runWorkers([](int Rank) {
    uint64_t State = Rank + 1;
    for (uint32_t Update = 0; Update < Updates; ++Update) {
      uint32_t Key = nextRandom(State) % Keys;
      Shard &Part = Shards[Key % ShardCount];
      std::lock_guard Guard(Part.Mutex);
      Part.Totals[Key] += Update;
    }
    return Updates;
  });
}

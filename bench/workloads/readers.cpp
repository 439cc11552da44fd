// Many readers: eight threads look things up in one table between their locks.
#include "Workload.h"

#include <mutex>
#include <vector>

namespace {

struct alignas(64) Tally {
  std::mutex Mutex;
  uint64_t Sum = 0;
};

} // namespace

int main() {
  constexpr uint32_t Readers = 8, Entries = 4096, Tallies = 16;
  constexpr uint32_t Rounds = 150000, LooksPerRound = 20;
  static Tally Results[Tallies];
  const std::vector<int> Table(Entries, 1);
  std::vector<std::thread> Threads(Readers);
  for (uint32_t Rank = 0; Rank < Readers; ++Rank)
    Threads[Rank] = std::thread([&, State = uint64_t{Rank}]() mutable {
      for (uint32_t Round = 0; Round < Rounds; ++Round) {
        uint64_t Sum = 0;
        for (uint32_t Look = 0; Look < LooksPerRound; ++Look)
          Sum += Table[nextRandom(State) % Entries];
        Tally &Chosen = Results[nextRandom(State) % Tallies];
        std::lock_guard Guard(Chosen.Mutex);
        Chosen.Sum += Sum;
      }
    });
  for (std::thread &Each : Threads)
    Each.join();
  return Results[0].Sum == 0;
}

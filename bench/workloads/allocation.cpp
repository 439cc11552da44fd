// Allocation: each thread keeps replacing the records of a table of its own.
#include "Workload.h"

#include <memory>
#include <vector>

namespace {

struct Record {
  uint64_t Key;
  std::vector<uint32_t> Values;
};

} // namespace

int main() {
  constexpr int Slots = 20000, Replacements = 600000;
  return runWorkers([](int Rank) {
    std::vector<std::unique_ptr<Record>> Table(Slots);
    uint64_t State = Rank + 1, Sum = 0;
    for (int Index = 0; Index < Replacements; ++Index) {
      uint32_t Key = nextRandom(State);
      auto &Slot = Table[Key % Slots];
      if (Slot)
        Sum += Slot->Key + Slot->Values.back();
      Slot = std::make_unique<Record>();
      Slot->Key = Key;
      Slot->Values.assign(1 + Key % 31, Key);
    }
    return Sum;
  });
}

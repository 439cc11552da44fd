// Small calls and strings: words pass through virtual filters into a table.
#include "Workload.h"

#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

namespace {

struct Filter {
  virtual ~Filter() = default;
  virtual void put(char Letter, std::string &Word) const = 0;
};

struct Keep : Filter {
  void put(char Letter, std::string &Word) const override { Word += Letter; }
};

struct Shift : Filter {
  void put(char Letter, std::string &Word) const override {
    Word += static_cast<char>(Letter + By);
  }
  char By = 1;
};

} // namespace

int main() {
  constexpr int Words = 1500000;
  std::vector<std::unique_ptr<Filter>> Filters;
  Filters.push_back(std::make_unique<Keep>());
  Filters.push_back(std::make_unique<Shift>());
  return runWorkers([&](int Rank) {
    std::unordered_map<std::string, int> Counts;
    uint64_t State = Rank + 1;
    for (int Index = 0; Index < Words; ++Index) {
      std::string Word;
      uint32_t Bits = nextRandom(State);
      for (int Letter = 0; Letter < 6; ++Letter, Bits >>= 2)
        Filters[Letter % 2]->put(static_cast<char>('a' + Bits % 4), Word);
      ++Counts[Word];
    }
    return Counts.size();
  });
}

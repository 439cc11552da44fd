// The Bloom set of global states, with all threads on one set.
#include "impact/baseline/BloomSet.h"

#include <benchmark/benchmark.h>

#include <vector>

namespace impact::baseline {
namespace {

constexpr uint64_t Capacity = 200'000;
constexpr BloomShape Shape = BloomShape::sizedFor(Capacity, 100);
std::vector<uint64_t> Words(Shape.Words);
BloomSet States(Words.data(), Shape);

void clear(const benchmark::State &) {
  std::fill(Words.begin(), Words.end(), 0);
}
void fill(const benchmark::State &State) {
  clear(State);
  for (uint64_t Hash = 0; Hash < Capacity; ++Hash)
    States.insert(Hash);
}

/// Every insertion writes, so the threads take cache lines from each other.
void insertNew(benchmark::State &State) {
  uint64_t Hash = State.thread_index() * Capacity;
  for ([[maybe_unused]] auto Round : State)
    benchmark::DoNotOptimize(States.insert(++Hash));
}

/// The common case in a long run: the state is known, and nothing is written.
void insertKnown(benchmark::State &State) {
  uint64_t Hash = State.thread_index();
  for ([[maybe_unused]] auto Round : State)
    benchmark::DoNotOptimize(States.insert(++Hash % Capacity));
}

void lookUpMissing(benchmark::State &State) {
  uint64_t Hash = Capacity;
  for ([[maybe_unused]] auto Round : State)
    benchmark::DoNotOptimize(States.contains(++Hash));
}

// A fixed count keeps the set below its capacity.
BENCHMARK(insertNew)->Setup(clear)->Iterations(Capacity / 4)->ThreadRange(1, 4);
BENCHMARK(insertKnown)->Setup(fill)->ThreadRange(1, 4);
BENCHMARK(lookUpMissing)->Setup(fill)->ThreadRange(1, 4);

} // namespace
} // namespace impact::baseline

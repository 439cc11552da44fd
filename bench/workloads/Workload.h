// What the workloads share: two threads, and a result that must be printed.
#ifndef IMPACT_BENCH_WORKLOAD_H
#define IMPACT_BENCH_WORKLOAD_H

#include <cstdint>
#include <cstdio>
#include <thread>

inline constexpr int Workers = 2;

/// Runs `Work(Rank)` on every worker and prints the sum of the results.
template <typename Function> int runWorkers(Function Work) {
  uint64_t Results[Workers] = {};
  std::thread Threads[Workers];
  for (int Rank = 0; Rank < Workers; ++Rank)
    Threads[Rank] = std::thread([&, Rank] { Results[Rank] = Work(Rank); });
  uint64_t Sum = 0;
  for (int Rank = 0; Rank < Workers; ++Rank) {
    Threads[Rank].join();
    Sum += Results[Rank];
  }
  std::printf("%llu\n", static_cast<unsigned long long>(Sum));
  return 0;
}

inline uint32_t nextRandom(uint64_t &State) {
  State = State * 6364136223846793005 + 1442695040888963407;
  return State >> 33;
}

#endif

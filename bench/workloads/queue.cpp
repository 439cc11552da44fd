// Hand-overs: one thread fills buffers, and the other sorts and frees them.
#include "Workload.h"

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <vector>

int main() {
  constexpr size_t Jobs = 12000, JobSize = 500, Backlog = 64;
  std::mutex Mutex;
  std::condition_variable Changed;
  std::deque<std::vector<uint32_t>> Queue;
  return runWorkers([&](int Rank) {
    uint64_t State = 1, Sum = 0;
    for (size_t Job = 0; Job < Jobs; ++Job) {
      std::vector<uint32_t> Numbers;
      for (size_t Index = 0; Rank == 0 && Index < JobSize; ++Index)
        Numbers.push_back(nextRandom(State));
      {
        std::unique_lock Guard(Mutex);
        Changed.wait(Guard,
                     [&] { return Queue.size() != (Rank ? 0 : Backlog); });
        if (Rank == 0) {
          Queue.push_back(std::move(Numbers));
          Changed.notify_one();
          continue;
        }
        Numbers = std::move(Queue.front());
        Queue.pop_front();
        Changed.notify_one();
      }
      std::sort(Numbers.begin(), Numbers.end());
      Sum += Numbers[JobSize / 2];
    }
    return Sum;
  });
}

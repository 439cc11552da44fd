// RUN: %cxx -std=c++17 -g1 %s -o %t && %clean -- %t

// Debian 13 has moved it.
#if __has_include(<concurrentqueue/moodycamel/blockingconcurrentqueue.h>)
#include <concurrentqueue/moodycamel/blockingconcurrentqueue.h>
#else
#include <concurrentqueue/blockingconcurrentqueue.h>
#endif
#include <thread>

int main() {
  moodycamel::BlockingConcurrentQueue<int> Queue;
  auto Produce = [&] {
    for (int Item = 1; Item <= 40; ++Item)
      Queue.enqueue(Item);
  };
  auto Consume = [&](int *Sum) {
    for (int Count = 0, Item = 0; Count < 40; ++Count, *Sum += Item)
      Queue.wait_dequeue(Item);
  };
  int Sums[2] = {};
  std::thread Threads[] = {std::thread(Produce), std::thread(Produce),
                           std::thread(Consume, &Sums[0])};
  Consume(&Sums[1]);
  for (std::thread &Thread : Threads)
    Thread.join();
  return Sums[0] + Sums[1] != 40 * 41;
}

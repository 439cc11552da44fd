// A small test with three threads. With an argument, impact::explore runs that
// many schedules of it.
#include "impact/test.h"

#include <mutex>
#include <thread>

static bool test() {
  std::mutex Mutex;
  int Total = 0;
  auto Add = [&] {
    for (int Round = 0; Round < 3; ++Round) {
      std::lock_guard Guard(Mutex);
      ++Total;
    }
  };
  std::thread First(Add), Second(Add), Third(Add);
  First.join();
  Second.join();
  Third.join();
  return Total == 9;
}

int main(int Count, char **Arguments) {
  if (Count == 1)
    return !test();
  return !impact::explore(test,
                          {.Runs = std::strtoull(Arguments[1], nullptr, 10)});
}

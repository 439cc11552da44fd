// The change trusts what it saw under the read lock. Thirty other threads only
// read.
// expect: exit-status
#include <mutex>
#include <shared_mutex>
#include <thread>
#include <vector>

std::shared_mutex Guard;
int Connections;

bool connected() {
  std::shared_lock Held(Guard);
  return Connections != 0;
}

void connect() {
  if (connected())
    return;
  std::unique_lock Held(Guard);
#if CHANGED
  ++Connections;
#else
  Connections += Connections == 0;
#endif
}

int main() {
  std::vector<std::thread> Threads;
  Threads.emplace_back(connect);
  for (int Each = 0; Each < 30; ++Each)
    Threads.emplace_back(connected);
  Threads.emplace_back(connect);
  for (std::thread &Thread : Threads)
    Thread.join();
  return Connections == 1 ? 0 : 3;
}

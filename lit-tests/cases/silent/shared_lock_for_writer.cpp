// The change stamps under a shared lock, so two stamps can be alike.
#include <atomic>
#include <mutex>
#include <shared_mutex>
#include <thread>

std::shared_mutex mutex;
std::atomic<int> serial;

void stamp() {
#if CHANGED
  std::shared_lock guard(mutex);
#else
  std::unique_lock guard(mutex);
#endif
  int last = serial; // here
  serial = last + 1; // here
}

int main() {
  std::thread a(stamp), b(stamp);
  a.join();
  b.join();
}

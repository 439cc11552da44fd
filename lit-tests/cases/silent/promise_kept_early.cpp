// The change reports that the cache is warm before it fills it.
#include <future>
#include <map>
#include <mutex>
#include <thread>

std::mutex mutex;
std::map<int, int> cache;
bool hit;

void fill() {
  std::lock_guard guard(mutex); // here
  cache[1] = 10;
}

int main() {
  std::promise<void> warm;
  std::thread loader([&] {
#if CHANGED
    warm.set_value();
    fill();
#else
    fill();
    warm.set_value();
#endif
  });
  warm.get_future().wait();
  {
    std::lock_guard guard(mutex); // here
    hit = cache.contains(1);      // here
  }
  loader.join();
}

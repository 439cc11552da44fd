// The change checks once and waits without a predicate, so a consumer can wake to an empty shelf.
#include <condition_variable>
#include <mutex>
#include <thread>

class Shelf {
public:
  void put() {
    std::lock_guard guard(lock);
    ++count;
    filled.notify_all();
  }
  void take() {
    std::unique_lock guard(lock);
#if CHANGED
    if (count <= 0)       // here
      filled.wait(guard); // here
#else
    filled.wait(guard, [this] { return count > 0; });
#endif
    --count; // here
  }

private:
  std::mutex lock;
  std::condition_variable filled;
  int count = 0;
};

int main() {
  Shelf shelf;
  std::thread consumers[2];
  for (auto &each : consumers)
    each = std::thread([&] { shelf.take(); });
  for (int i = 0; i < 2; i++)
    shelf.put();
  for (auto &each : consumers)
    each.join();
}

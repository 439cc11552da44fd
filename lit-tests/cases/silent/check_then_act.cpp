// The change checks and takes through two methods, each with the lock to itself.
#include <mutex>
#include <thread>

class Stock {
public:
#if CHANGED
  bool any() {
    std::lock_guard guard(mutex); // here
    return count > 0;             // here
  }
  void take() {
    std::lock_guard guard(mutex); // here
    --count;                      // here
  }
  void sell() {
    if (any())
      take();
  }
#else
  void sell() {
    std::lock_guard guard(mutex);
    if (count > 0)
      --count;
  }
#endif

private:
  std::mutex mutex;
  int count = 1;
};

int main() {
  Stock stock;
  std::thread a([&] { stock.sell(); });
  stock.sell();
  a.join();
}

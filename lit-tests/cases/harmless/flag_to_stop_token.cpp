// The change stops a worker through its jthread, in place of a flag and a join.
#include <atomic>
#include <mutex>
#include <thread>

class Ticker {
public:
#if CHANGED
  Ticker()
      : worker([this](std::stop_token token) {
          while (!token.stop_requested())
            tick();
        }) {}
#else
  Ticker()
      : worker([this] {
          while (!stopping)
            tick();
        }) {}
  ~Ticker() {
    stopping = true;
    worker.join();
  }
#endif
  int count() {
    std::lock_guard guard(lock);
    return ticks;
  }

private:
  void tick() {
    {
      std::lock_guard guard(lock);
      ticks++;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }

  std::mutex lock;
  int ticks = 0;
#if CHANGED
  std::jthread worker;
#else
  std::atomic<bool> stopping{false};
  std::thread worker;
#endif
};

int main() {
  Ticker ticker;
  return ticker.count() < 0;
}

// Plain data published through standalone fences, awaited by a spin loop that never yields.
#include <atomic>
#include <cassert>
#include <thread>

int payload;
std::atomic<bool> ready;

int main() {
  std::thread reader([] {
    while (!ready.load(std::memory_order_relaxed)) {
    }
    std::atomic_thread_fence(std::memory_order_acquire);
    assert(payload == 42);
  });
  payload = 42;
  std::atomic_thread_fence(std::memory_order_release);
  ready.store(true, std::memory_order_relaxed);
  reader.join();
}

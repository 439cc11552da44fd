// The change uses guards, a predicate, lambdas and a vector of threads.
#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

std::mutex mutex;
std::condition_variable filled;
std::deque<int> jobs;
std::atomic<bool> closed;
std::atomic<int> sum;

void consume() {
  for (;;) {
    std::unique_lock guard(mutex);
#if CHANGED
    filled.wait(guard, [] { return !jobs.empty() || closed; });
#else
    while (jobs.empty() && !closed.load())
      filled.wait(guard);
#endif
    if (jobs.empty())
      return;
    int job = jobs.front();
    jobs.pop_front();
    guard.unlock();
#if CHANGED
    sum += job;
#else
    sum.fetch_add(job);
#endif
  }
}

int main() {
#if CHANGED
  std::vector<std::jthread> workers;
  workers.reserve(2);
  for (int i = 0; i < 2; ++i)
    workers.emplace_back([] { consume(); });
  for (int job : {1, 2}) {
    std::scoped_lock guard(mutex);
    jobs.emplace_back(job);
    filled.notify_one();
  }
  {
    std::lock_guard guard(mutex);
    closed = true;
  }
  filled.notify_all();
  workers.clear();
#else
  std::thread a(consume), b(consume);
  for (int job = 1; job <= 2; ++job) {
    mutex.lock();
    jobs.push_back(job);
    filled.notify_one();
    mutex.unlock();
  }
  mutex.lock();
  closed.store(true);
  mutex.unlock();
  filled.notify_all();
  a.join();
  b.join();
#endif
  return sum != 3;
}

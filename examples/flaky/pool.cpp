#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

class Worker {
public:
  ~Worker() {
    Stopping = true;
    Changed.notify_one();
    Thread.join();
  }

private:
  void idle() {
    std::unique_lock<std::mutex> Guard(Mutex);
    while (!Stopping)
      Changed.wait(Guard);
  }

  std::atomic<bool> Stopping{false};
  std::mutex Mutex;
  std::condition_variable Changed;
  std::thread Thread{&Worker::idle, this};
};

int main() { Worker Idle; }

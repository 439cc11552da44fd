// The change logs through a stream with a lock of its own, and counts the calls.
#include <atomic>
#include <iostream>
#include <mutex>
#include <sstream>
#include <thread>

std::mutex mutex;
int balance;

#if CHANGED
std::mutex log_mutex;
std::atomic<int> lines;

void note(int amount) {
  static const std::string prefix = "paid ";
  std::ostringstream text;
  text << prefix << amount << '\n';
  ++lines;
  std::lock_guard guard(log_mutex);
  std::cout << text.str() << std::flush;
}

#endif
void pay(int amount) {
  std::unique_lock guard(mutex);
  balance += amount;
#if CHANGED
  note(balance);
  guard.unlock();
  note(amount);
#endif
}

int main() {
  std::thread a(pay, 1), b(pay, 2);
  a.join();
  b.join();
#if CHANGED
  std::cout << lines << " lines\n";
#endif
  return balance != 3;
}

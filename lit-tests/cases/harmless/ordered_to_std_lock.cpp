// The change leaves the order of two accounts' locks to std::lock.
#include <mutex>
#include <thread>

struct Account {
  std::mutex lock;
  int balance = 10;

  int read() {
    std::lock_guard guard(lock);
    return balance;
  }
};

static void transfer(Account &from, Account &to) {
#if CHANGED
  std::unique_lock first(from.lock, std::defer_lock);
  std::unique_lock second(to.lock, std::defer_lock);
  std::lock(first, second);
  from.balance--;
  to.balance++;
#else
  if (&from < &to) {
    std::lock_guard first(from.lock), second(to.lock);
    from.balance--;
    to.balance++;
  } else {
    std::lock_guard first(to.lock), second(from.lock);
    from.balance--;
    to.balance++;
  }
#endif
}

int main() {
  Account accounts[2];
  std::thread a([&] { transfer(accounts[0], accounts[1]); });
  std::thread b([&] { transfer(accounts[1], accounts[0]); });
  int seen = accounts[1].read();
  a.join();
  b.join();
  return seen < 9;
}

// The change takes two locks with one scoped_lock, which may try and back off.
#include <mutex>
#include <thread>

static std::mutex stock_lock, ledger_lock;
int stock = 5, ledger, seen_stock, seen_ledger;

static void sell() {
#if CHANGED
  std::scoped_lock both(stock_lock, ledger_lock);
#else
  std::lock_guard first(stock_lock);
  std::lock_guard second(ledger_lock);
#endif
  stock--;
  ledger++;
}

static void audit() {
  {
    std::lock_guard guard(ledger_lock);
    seen_ledger = ledger;
  }
  std::lock_guard guard(stock_lock);
  seen_stock = stock;
}

int main() {
  std::thread a(sell), b(sell);
  audit();
  a.join();
  b.join();
}

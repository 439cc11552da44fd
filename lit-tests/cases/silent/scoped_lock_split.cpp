// The change takes two locks in turn, so the audit can see half of a sale.
#include <mutex>
#include <thread>

static std::mutex stock_lock, ledger_lock;
int stock = 5, ledger, seen;

static void sell() {
#if CHANGED
  {
    std::lock_guard guard(stock_lock); // here
    stock--;                           // here
  }
  std::lock_guard guard(ledger_lock); // here
  ledger++;                           // here
#else
  std::scoped_lock both(stock_lock, ledger_lock);
  stock--;
  ledger++;
#endif
}

int main() {
  std::thread seller(sell);
  {
    std::scoped_lock both(stock_lock, ledger_lock);
    seen = stock + ledger;
  }
  seller.join();
}

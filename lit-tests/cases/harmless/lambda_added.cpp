// The change adds lambdas ahead of the others, locks through a template, and copies a shared_ptr.
#include <cstdio>
#include <memory>
#include <mutex>
#include <thread>

struct Account {
  std::mutex mutex;
  int balance = 0, audits = 0;
};

#if CHANGED
template <typename Body> void locked(Account &account, Body body) {
  std::lock_guard guard(account.mutex);
  body();
}

#endif
int main() {
  auto account = std::make_shared<Account>();
#if CHANGED
  auto say = [](const char *text) { std::puts(text); };
  std::thread payer([&] {
    auto mine = account;
    say("paying");
    locked(*mine, [&] { mine->balance += 10; });
    locked(*mine, [&] { mine->balance -= 4; });
  });
  std::thread auditor([&] {
    auto mine = account;
    locked(*mine, [&] { mine->audits += mine->balance; });
  });
#else
  std::thread payer([&] {
    {
      std::lock_guard guard(account->mutex);
      account->balance += 10;
    }
    std::lock_guard guard(account->mutex);
    account->balance -= 4;
  });
  std::thread auditor([&] {
    std::lock_guard guard(account->mutex);
    account->audits += account->balance;
  });
#endif
  payer.join();
  auditor.join();
  return account->balance != 6;
}

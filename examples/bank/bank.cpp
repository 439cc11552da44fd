#include "bank.h"

void transfer(Account &From, Account &To, int Amount) {
  std::lock_guard First(From.Lock);
  std::lock_guard Second(To.Lock);
  From.Balance -= Amount;
  To.Balance += Amount;
}

void deposit(Account &To, int Amount) {
  std::lock_guard Guard(To.Lock);
  To.Balance += Amount;
}

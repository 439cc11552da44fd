#pragma once
#include <mutex>

struct Account {
  std::mutex Lock;
  int Balance = 0;
};

void deposit(Account &To, int Amount);
void transfer(Account &From, Account &To, int Amount);

#include "bank.h"

#include <gtest/gtest.h>
#include <thread>

TEST(Bank, StartsEmpty) { EXPECT_EQ(Account().Balance, 0); }

TEST(Bank, Deposits) {
  Account Savings;
  std::thread Other([&] { deposit(Savings, 1); });
  deposit(Savings, 2);
  Other.join();
  EXPECT_EQ(Savings.Balance, 3);
}

TEST(Bank, Transfers) {
  Account Savings, Cash;
  std::thread Other([&] { transfer(Savings, Cash, 5); });
  transfer(Cash, Savings, 5);
  Other.join();
  EXPECT_EQ(Savings.Balance, 0);
}

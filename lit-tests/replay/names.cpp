// Objects on the stack and the heap go by their names in the source.
// RUN: %cxx -std=c++17 -O1 -g -pthread %s -o %t
// RUN: %impact run --seed 1 --runs 1 --save %t.replay -- %t
// RUN: %impact show --raw %t.replay | FileCheck %s

#include <atomic>
#include <memory>
#include <mutex>
#include <thread>

struct Account {
  std::mutex Guard;
  std::atomic<int> Balance{0};
};

static void pay(Account *Shared, Account *Own) {
  // CHECK: T1 locks Account::Guard names.cpp:[[@LINE+1]]
  std::lock_guard Held(Shared->Guard);
  // CHECK: T1 updates Account::Balance (#[[#FIRST:]]) names.cpp:[[@LINE+1]]
  ++Shared->Balance;
  // CHECK: T1 updates Account::Balance (#[[#FIRST+1]]) names.cpp:[[@LINE+1]]
  ++Own->Balance;
  // CHECK: T1 unlocks Account::Guard
}

int main() {
  auto Shared = std::make_unique<Account>();
  Account Own;
  std::thread(pay, Shared.get(), &Own).join();
  // CHECK: T0 reads Account::Balance (#[[#FIRST]]) names.cpp:[[@LINE+1]]
  int Paid = Shared->Balance;
  return Paid - 1;
}

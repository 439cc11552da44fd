// impact::explore keeps its threads from one schedule to the next. The body
// cannot tell: the schedules are those of new kernel threads.
// RUN: %cxx -std=c++17 -O1 -g -I%root/include %s -o %t
// RUN: for name in locals endings kernel; do \
// RUN:   %t $name > %t.reused || exit; \
// RUN:   IMPACT_OPTIONS=kernel_threads=1 %t $name > %t.new || exit; \
// RUN:   cmp %t.reused %t.new || exit; \
// RUN:   test "$(sort -u %t.new | wc -l)" -ge 10 || exit; done
#include "impact/test.h"

#include <atomic>
#include <cassert>
#include <cfenv>
#include <csignal>
#include <cstdio>
#include <future>
#include <pthread.h>
#include <string>
#include <thread>
#include <unistd.h>

namespace {

std::atomic<int> Drawn, Alive, KeysDestroyed;
std::string Orders;
char Order[16];

void draw(char Name) {
  for (int Round = 0; Round < 3; ++Round)
    Order[Drawn++] = Name;
}

struct Counted {
  Counted() { ++Alive; }
  ~Counted() { --Alive; }
  std::string Text = "long enough to lie on the heap";
};
thread_local Counted Object;
thread_local int Seven = 7, Zero;
pthread_key_t Key;

void useLocals(char Name) {
  assert(Seven == 7 && Zero == 0 && Object.Text.back() == 'p');
  assert(!pthread_getspecific(Key) && fegetround() == FE_TONEAREST);
  Seven = Zero = 1;
  Object.Text += '!';
  pthread_setspecific(Key, &Key);
  fesetround(FE_UPWARD);
  draw(Name);
}

void locals() {
  KeysDestroyed = 0;
  std::thread One(useLocals, 'a'), Two(useLocals, 'b');
  One.join(), Two.join();
  assert(Alive == 0 && KeysDestroyed == 2);
}

void endings() {
  pthread_t Exiting, Cancelled;
  pthread_create(
      &Exiting, nullptr,
      [](void *) -> void * { useLocals('a'), pthread_exit(&Key); }, nullptr);
  pthread_create(
      &Cancelled, nullptr,
      [](void *) -> void * {
        useLocals('b');
        for (;;)
          sleep(1);
      },
      nullptr);
  std::promise<void> Done;
  std::future<void> Awaited = Done.get_future();
  std::thread([Done = std::move(Done)]() mutable {
    useLocals('c'), Done.set_value();
  }).detach();
  pthread_cancel(Cancelled);
  void *Result = nullptr;
  assert(pthread_join(Exiting, &Result) == 0 && Result == &Key);
  assert(pthread_join(Cancelled, &Result) == 0 && Result == PTHREAD_CANCELED);
  Awaited.wait();
}

/// What a thread has changed in the kernel does not reach the next schedule.
void kernel() {
  std::thread Changer([] {
    draw('a');
    sigset_t Mask, Before;
    sigemptyset(&Mask), sigaddset(&Mask, SIGUSR1);
    pthread_sigmask(SIG_BLOCK, &Mask, &Before);
    assert(!sigismember(&Before, SIGUSR1));
  });
  std::thread Other(draw, 'b');
  Changer.join(), Other.join();
}

} // namespace

int main(int, char **Arguments) {
  pthread_key_create(&Key, [](void *) { ++KeysDestroyed; });
  std::string Name = Arguments[1];
  auto *Body = Name == "locals" ? locals : Name == "endings" ? endings : kernel;
  Orders.reserve(1 << 16);
  impact::explore([Body] {
    Drawn = 0;
    Body();
    Orders.append(Order, Drawn).push_back('\n');
  });
  fputs(Orders.c_str(), stdout);
}

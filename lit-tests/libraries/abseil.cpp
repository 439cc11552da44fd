// RUN: %cxx -std=c++17 -g1 %s $(pkg-config --libs absl_synchronization) -o %t
// RUN: %clean -- %t

#include <absl/synchronization/blocking_counter.h>
#include <absl/synchronization/mutex.h>
#include <absl/synchronization/notification.h>
#include <absl/time/clock.h>
#include <cassert>
#include <thread>

int main() {
  absl::Mutex Mutex;
  absl::CondVar Changed;
  absl::Notification Go;
  absl::BlockingCounter Left(2);
  int Count = 0, Step = 0, Parts[2] = {};
  bool Open = false;
  auto Work = [&](int Own) {
    Go.WaitForNotification();
    Parts[Own] = Step;
    Mutex.LockWhen(absl::Condition(&Open));
    ++Count;
    Changed.Signal();
    Mutex.Unlock();
    Left.DecrementCount();
  };
  std::thread First(Work, 0), Second(Work, 1);
  assert(!Go.WaitForNotificationWithTimeout(absl::Milliseconds(2)));
  absl::Time Start = absl::Now();
  absl::SleepFor(absl::Milliseconds(50));
  assert(absl::Now() - Start >= absl::Milliseconds(49));
  Step = 1;
  Go.Notify();
  {
    absl::MutexLock Lock(&Mutex);
    Open = true;
    while (Count < 2)
      assert(!Changed.WaitWithTimeout(&Mutex, absl::Minutes(1)));
  }
  Left.Wait();
  assert(Parts[0] + Parts[1] == 2);
  First.join();
  Second.join();
}

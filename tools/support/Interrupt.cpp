#include "support/Interrupt.h"

#include <atomic>
#include <csignal>
#include <ctime>

namespace impact {

static std::atomic<double> InterruptedAt = 0;

static void onInterrupt(int Signal) {
  // timeout(1) sends its signal twice in a row, so a repeat within a second
  // does not count as a second request.
  if (interrupted() && secondsNow() > InterruptedAt + 1) {
    signal(Signal, SIG_DFL);
    raise(Signal);
  }
  if (!interrupted())
    InterruptedAt = secondsNow();
}

void catchInterrupts() {
  struct sigaction Action {};
  Action.sa_handler = onInterrupt;
  sigaction(SIGINT, &Action, nullptr);
  sigaction(SIGTERM, &Action, nullptr);
  // Under nohup a hang-up stays ignored.
  struct sigaction Old {};
  sigaction(SIGHUP, nullptr, &Old);
  if (Old.sa_handler != SIG_IGN)
    sigaction(SIGHUP, &Action, nullptr);
}

bool interrupted() { return InterruptedAt != 0; }

double secondsNow() {
  timespec Now{};
  clock_gettime(CLOCK_MONOTONIC, &Now);
  return Now.tv_sec + Now.tv_nsec * 1e-9;
}

} // namespace impact

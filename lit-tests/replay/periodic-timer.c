// Another build follows a run in which a periodic timer fires while the saved
// order keeps a thread back.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O2 %s -o app && %cc -g -O0 %s -o other
// RUN: for runs in 2 3 4 5 6 7 8 9; do \
// RUN:   %impact run --seed 1 --runs $runs --save run.replay -- ./app && \
// RUN:   %impact replay run.replay -- ./other | FileCheck %s || exit; done

// CHECK: Followed the saved order
// CHECK: The run passed again

#include <pthread.h>
#include <stdint.h>
#include <sys/timerfd.h>
#include <unistd.h>

static void *doze(void *Unused) {
  for (int Round = 0; Round < 8; Round++)
    usleep(1500);
  return Unused;
}

int main(void) {
  int Timer = timerfd_create(CLOCK_MONOTONIC, 0);
  struct itimerspec Period = {{0, 2000000}, {0, 2000000}};
  timerfd_settime(Timer, 0, &Period, 0);
  pthread_t Thread;
  pthread_create(&Thread, 0, doze, 0);
  uint64_t Ticks = 0;
  for (int Round = 0; Round < 6; Round++)
    if (read(Timer, &Ticks, sizeof Ticks) != sizeof Ticks)
      return 1;
  return pthread_join(Thread, 0);
}

// Each kind of delay lengthens the chosen blocks by what it says.
//
// RUN: %cc -O1 -g %s -o %t
// RUN: took() { IMPACT_OPTIONS="mode=serial seed=1 $*" %t; }; \
// RUN: test $(took) = 0 && \
// RUN: test $(took delay=constant/2ms) = 4000 && \
// RUN: test $(took delay=constant/0.5 delay_when=before+after delay_at=step) = 1500 && \
// RUN: test $(took delay=constant/1s delay_at=delays.c/39) = 1000000 && \
// RUN: test $(took delay=constant/2ms delay_threads=1+2) = 0 && \
// RUN: test $(took delay=random/1ms/2ms) -gt 2000 && \
// RUN: test $(took delay=random/1ms/2ms) -lt 4000 && \
// RUN: test $(took delay=proportional/1000) -gt 1000 && \
// RUN: test $(IMPACT_OPTIONS=delay=constant/2ms %t) -ge 4000
//
// RUN: for bad in delay=constant delay=random/5ms/1ms delay=constant/2h delay=slow \
// RUN:     delay=proportional/-1 delay_when=during delay_threads=one delay_at=stap; do \
// RUN:   %exits 2 env IMPACT_OPTIONS=delay=constant/1ms:$bad %t || exit 1; \
// RUN: done 2>&1 | FileCheck %s
// CHECK-COUNT-8: bad value '{{.*}}' for the option delay{{.*}}: expected
#include <pthread.h>
#include <stdio.h>
#include <time.h>

pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;

static long microseconds(void) {
  struct timespec Time;
  clock_gettime(CLOCK_MONOTONIC, &Time);
  return Time.tv_sec * 1000000 + Time.tv_nsec / 1000;
}

static void compute(void) {
  for (volatile int Count = 0; Count < 100000; ++Count) {
  }
}

static void step(void) {
  compute();
  pthread_mutex_lock(&Lock);
  pthread_mutex_unlock(&Lock);
}

int main(void) {
  long Start = microseconds();
  step();
  // Reading the virtual clock moves it a little.
  printf("%ld\n", (microseconds() - Start) / 10 * 10);
  return 0;
}

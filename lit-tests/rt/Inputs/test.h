// Short forms for the runtime's tests. A program is a list of scenarios: its
// argument names one, and with none it runs them all.
#ifndef IMPACT_TESTS_RT_TEST_H
#define IMPACT_TESTS_RT_TEST_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier)
#endif
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

// NOLINTBEGIN(modernize-use-nullptr): C includes this too.

static struct {
  const char *Name;
  void (*Run)(void);
} Scenarios[32];
static int ScenarioCount;

#define SCENARIO(Function)                                                     \
  static void Function(void);                                                  \
  __attribute__((constructor)) static void add##Function(void) {               \
    Scenarios[ScenarioCount].Name = #Function;                                 \
    Scenarios[ScenarioCount++].Run = Function;                                 \
  }                                                                            \
  static void Function(void)

static inline void *runBody(void *Body) {
  ((void (*)(void))Body)();
  return 0;
}

static inline pthread_t start(void (*Body)(void)) {
  pthread_t Thread;
  assert(pthread_create(&Thread, 0, runBody, (void *)Body) == 0);
  return Thread;
}

static inline void *join(pthread_t Thread) {
  void *Result = 0;
  assert(pthread_join(Thread, &Result) == 0);
  return Result;
}

static inline void together(void (*First)(void), void (*Second)(void)) {
  pthread_t Threads[] = {start(First), start(Second)};
  join(Threads[0]);
  join(Threads[1]);
}

static inline void idle(void) {}

static inline struct timespec after(clockid_t Clock, long Milliseconds) {
  struct timespec Time;
  clock_gettime(Clock, &Time);
  long Nanoseconds = Time.tv_nsec + Milliseconds * 1000000;
  Time.tv_sec += Nanoseconds / 1000000000;
  Time.tv_nsec = Nanoseconds % 1000000000;
  return Time;
}

static inline double seconds(void) {
  struct timespec Time = after(CLOCK_MONOTONIC, 0);
  return (double)Time.tv_sec + (double)Time.tv_nsec / 1e9;
}

// NOLINTNEXTLINE(misc-definitions-in-headers)
int main(int Count, char **Arguments) {
  int Ran = 0;
  for (int Index = 0; Index < ScenarioCount; ++Index)
    if (Count < 2 || !strcmp(Arguments[1], Scenarios[Index].Name)) {
      Scenarios[Index].Run();
      ++Ran;
    }
  return Ran == 0;
}

// NOLINTEND(modernize-use-nullptr)
#endif

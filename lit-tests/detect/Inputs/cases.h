// Runs the case that the command line names: two functions in two threads.
#ifndef CASES_H
#define CASES_H

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

struct test_case {
  const char *name;
  void (*first)(void), (*second)(void);
};

#define UNSEEN __attribute__((disable_sanitizer_instrumentation, noinline))

// Orders threads out of the detectors' sight: waits until `step` steps are done.
// Under the driver a thread may be held for its rival, which then waits here, so
// set RIVALS_MEET to let the threads run freely.
volatile int steps_done;
UNSEEN void after_step(int step) {
  while (steps_done < step && !getenv("RIVALS_MEET"))
    sched_yield();
}
UNSEEN void step_done(void) { steps_done++; }

static void *run_part(void *part) {
  ((void (*)(void))part)();
  return NULL;
}

static int run_case(const char *name, const struct test_case *each) {
  while (strcmp(each->name, name) != 0)
    each++;
  pthread_t first, second;
  pthread_create(&first, NULL, run_part, (void *)each->first);
  pthread_create(&second, NULL, run_part, (void *)each->second);
  pthread_join(first, NULL);
  pthread_join(second, NULL);
  return 0;
}

// Defines NAME_first and NAME_second, which run one after the other.
#define IN_ORDER(name, earlier, later)                                         \
  static void name##_first(void) {                                             \
    earlier;                                                                   \
    step_done();                                                               \
  }                                                                            \
  static void name##_second(void) {                                            \
    after_step(1);                                                             \
    later;                                                                     \
  }

// The same, but the first thread goes on with `last` after the second.
#define INTERLEAVED(name, earlier, between, last)                              \
  static void name##_first(void) {                                             \
    earlier;                                                                   \
    step_done();                                                               \
    after_step(2);                                                             \
    last;                                                                      \
  }                                                                            \
  static void name##_second(void) {                                            \
    after_step(1);                                                             \
    between;                                                                   \
    step_done();                                                               \
  }

#define CASE(name)                                                             \
  { #name, name##_first, name##_second }
#define CASES(...)                                                             \
  int main(int count, char **arguments) {                                      \
    const struct test_case cases[] = {__VA_ARGS__};                            \
    return count == 2 ? run_case(arguments[1], cases) : 1;                     \
  }

#endif

// Stores do arrive: a program that waits for one, in any way, is not faulted.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: for way in spin sleep work; do \
// RUN:   %exits 0 %impact run --seed 1 --runs 100 ./app $way || exit; \
// RUN: done
// RUN: %exits 66 %impact run --seed 1 --runs 100 ./app not | grep "older value"
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

static atomic_int Message, Ready, Work;

static void *publish(void *Unused) {
  atomic_store_explicit(&Message, 1, memory_order_relaxed);
  atomic_store_explicit(&Ready, 1, memory_order_relaxed);
  return Unused;
}

static int isSet(atomic_int *Flag) {
  return atomic_load_explicit(Flag, memory_order_relaxed);
}

int main(int Count, char **Arguments) {
  assert(Count == 2);
  pthread_t Other;
  pthread_create(&Other, 0, publish, 0);
  while (!isSet(&Ready))
    continue;
  if (strcmp(Arguments[1], "spin") == 0)
    while (!isSet(&Message))
      continue;
  if (strcmp(Arguments[1], "sleep") == 0)
    usleep(1);
  if (strcmp(Arguments[1], "work") == 0)
    for (int Step = 0; Step < 2000; ++Step)
      atomic_fetch_add_explicit(&Work, 1, memory_order_relaxed);
  assert(isSet(&Message));
  return pthread_join(Other, 0);
}

// A correct ticket algorithm. Each program in this folder uses its parts and
// replaces one of them with a faulty version.
#ifndef TICKET_H
#define TICKET_H

#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier)
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { Workers = 4, Tickets = 12, LongestNapNanoseconds = 500000 };

pthread_mutex_t ticket_lock = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t turn_lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t turn_changed = PTHREAD_COND_INITIALIZER;
int next_ticket, current_ticket;

// Stands in for a thread library that asserts that nobody releases another
// thread's mutex. Like the library's own code, Impact does not see into it.
__attribute__((disable_sanitizer_instrumentation, noinline)) void
check_owner(pthread_mutex_t *lock) {
  int owner = *(volatile int *)&lock->__data.__owner;
  assert(owner == 0 || owner == gettid());
}

void acquire(pthread_mutex_t *lock) { pthread_mutex_lock(lock); }

void release(pthread_mutex_t *lock) {
  check_owner(lock);
  pthread_mutex_unlock(lock);
}

__attribute__((disable_sanitizer_instrumentation, noinline)) long
nap_length(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  unsigned seed = (unsigned)now.tv_nsec * 2654435761U + (unsigned)gettid();
  return rand_r(&seed) % LongestNapNanoseconds;
}

void nap(void) { usleep(nap_length() / 1000); }

int get_ticket(void) {
  acquire(&ticket_lock);
  int ticket = next_ticket++;
  release(&ticket_lock);
  return ticket;
}

void await(int ticket) {
  acquire(&turn_lock);
  while (current_ticket < ticket)
    pthread_cond_wait(&turn_changed, &turn_lock);
  release(&turn_lock);
}

void advance(void) {
  acquire(&turn_lock);
  current_ticket++;
  pthread_cond_broadcast(&turn_changed);
  release(&turn_lock);
}

// Takes tickets until they run out, and returns how many it served.
__attribute__((always_inline)) static inline int serve(int (*take)(void),
                                                       void (*wait_for)(int),
                                                       void (*pass_on)(void),
                                                       void (*rest)(void)) {
  int served = 0;
  for (int ticket; (ticket = take()) < Tickets; served++) {
    rest();
    wait_for(ticket);
    pass_on();
    rest();
  }
  return served;
}

// Each worker gets its number as its argument.
void start_workers(pthread_t *threads, void *(*worker)(void *)) {
  for (intptr_t index = 0; index < Workers; index++)
    pthread_create(&threads[index], NULL, worker, (void *)index);
}

int run_workers(void *(*worker)(void *)) {
  pthread_t threads[Workers];
  start_workers(threads, worker);
  for (int index = 0; index < Workers; index++)
    pthread_join(threads[index], NULL);
  return 0;
}

#endif

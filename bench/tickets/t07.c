// A shared timespec holds the length of a nap after each turn in the monitor.
#include "ticket.h"

struct timespec length;

static void shared_nap(void) {
  length.tv_nsec = nap_length();
  usleep(length.tv_nsec / 1000);
}

static void advance_and_nap(void) {
  advance();
  shared_nap();
}

static void *worker(void *argument) {
  serve(get_ticket, await, advance_and_nap, nap);
  return argument;
}

int main(void) { return run_workers(worker); }

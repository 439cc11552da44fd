// A shared timespec holds the length of every nap.
#include "ticket.h"

struct timespec length;

static void shared_nap(void) {
  length.tv_nsec = nap_length();
  usleep(length.tv_nsec / 1000);
}

static void *worker(void *argument) {
  serve(get_ticket, await, advance, shared_nap);
  return argument;
}

int main(void) { return run_workers(worker); }

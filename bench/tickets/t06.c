// A shared timespec holds the length of the nap before the monitor, for a third
// of the tickets.
#include "ticket.h"

struct timespec length;

static void shared_nap(void) {
  length.tv_nsec = nap_length();
  usleep(length.tv_nsec / 1000);
}

static void nap_and_await(int ticket) {
  if (ticket % 6 < 2)
    shared_nap();
  await(ticket);
}

static void *worker(void *argument) {
  serve(get_ticket, nap_and_await, advance, nap);
  return argument;
}

int main(void) { return run_workers(worker); }

// next_ticket is not guarded at all, and each worker initialises a shared lock.
#include "ticket.h"

static int get_ticket_unguarded(void) { return next_ticket++; }

static void *worker(void *argument) {
  pthread_mutex_init(&turn_lock, NULL);
  serve(get_ticket_unguarded, await, advance, nap);
  return argument;
}

int main(void) { return run_workers(worker); }

// Each worker initialises both locks, which another may hold by then.
#include "ticket.h"

static void *worker(void *argument) {
  pthread_mutex_init(&ticket_lock, NULL);
  pthread_mutex_init(&turn_lock, NULL);
  serve(get_ticket, await, advance, nap);
  return argument;
}

int main(void) { return run_workers(worker); }

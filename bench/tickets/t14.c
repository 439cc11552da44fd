// advance releases the lock twice, where it should acquire and then release it.
#include "ticket.h"

static void advance_unlocked(void) {
  release(&turn_lock);
  current_ticket++;
  pthread_cond_broadcast(&turn_changed);
  release(&turn_lock);
}

static void *worker(void *argument) {
  serve(get_ticket, await, advance_unlocked, nap);
  return argument;
}

int main(void) { return run_workers(worker); }

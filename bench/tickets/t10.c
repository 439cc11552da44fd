// advance looks at current_ticket once more after it has released the lock.
#include "ticket.h"

static void advance_and_check(void) {
  advance();
  assert(current_ticket > 0);
}

static void *worker(void *argument) {
  serve(get_ticket, await, advance_and_check, nap);
  return argument;
}

int main(void) { return run_workers(worker); }

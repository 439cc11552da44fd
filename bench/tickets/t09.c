// await first looks at current_ticket without the lock.
#include "ticket.h"

static void await_unless_due(int ticket) {
  if (current_ticket != ticket)
    await(ticket);
}

static void *worker(void *argument) {
  serve(get_ticket, await_unless_due, advance, nap);
  return argument;
}

int main(void) { return run_workers(worker); }

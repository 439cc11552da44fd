// No fault: no configuration may report anything.
#include "ticket.h"

static void *worker(void *argument) {
  serve(get_ticket, await, advance, nap);
  return argument;
}

int main(void) { return run_workers(worker); }

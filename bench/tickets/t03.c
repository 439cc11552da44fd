// Workers draw their IDs from a shared counter, without a lock, as they start.
#include "ticket.h"

int next_id, ids[Workers];

static void *worker(void *argument) {
  ids[(intptr_t)argument] = next_id++;
  serve(get_ticket, await, advance, nap);
  return argument;
}

int main(void) { return run_workers(worker); }

// next_ticket is updated under its lock, but read again outside it.
#include "ticket.h"

int tickets_left[Workers];
static _Thread_local int *left;

static int get_ticket_and_count(void) {
  int ticket = get_ticket();
  *left = Tickets - next_ticket;
  return ticket;
}

static void *worker(void *argument) {
  left = &tickets_left[(intptr_t)argument];
  serve(get_ticket_and_count, await, advance, nap);
  return argument;
}

int main(void) { return run_workers(worker); }

// All workers keep their ID and ticket in one structure, seldom written and
// often read.
#include "ticket.h"

struct {
  volatile int id, ticket;
} current;

static int get_ticket_and_note(void) {
  int ticket = get_ticket();
  current.ticket = ticket;
  return ticket;
}

static void nap_if_busy(void) {
  if (current.id < Workers && current.ticket < Tickets)
    nap();
}

static void *worker(void *argument) {
  current.id = (int)(intptr_t)argument;
  serve(get_ticket_and_note, await, advance, nap_if_busy);
  return argument;
}

int main(void) { return run_workers(worker); }

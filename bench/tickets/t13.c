// One shared variable takes the return code of every call to the thread
// library.
#include "ticket.h"

volatile int status;

static void check(int code) {
  status = code;
  assert(status == 0);
}

static int get_ticket_checked(void) {
  check(pthread_mutex_lock(&ticket_lock));
  int ticket = next_ticket++;
  check(pthread_mutex_unlock(&ticket_lock));
  return ticket;
}

static void advance_checked(void) {
  check(pthread_mutex_lock(&turn_lock));
  current_ticket++;
  check(pthread_cond_broadcast(&turn_changed));
  check(pthread_mutex_unlock(&turn_lock));
}

static void *worker(void *argument) {
  serve(get_ticket_checked, await, advance_checked, nap);
  return argument;
}

int main(void) { return run_workers(worker); }

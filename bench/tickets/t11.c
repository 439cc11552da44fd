// One lock serves tickets and monitor, and get_ticket goes on without it if it
// is taken.
#include "ticket.h"

static int get_ticket_unchecked(void) {
  pthread_mutex_trylock(&turn_lock); // NOLINT(bugprone-unused-return-value)
  int ticket = next_ticket++;
  pthread_mutex_unlock(&turn_lock);
  return ticket;
}

static void *worker(void *argument) {
  serve(get_ticket_unchecked, await, advance, nap);
  return argument;
}

int main(void) {
  // It refuses the stray unlock, so that only the race remains.
  turn_lock = (pthread_mutex_t)PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
  return run_workers(worker);
}

// Clerks post to their own accounts and to the bank's total. The total is
// guarded, except when a clerk charges a fee.
#include "ticket.h"

enum { Postings = 12, PostingsPerFee = 6 };

pthread_mutex_t total_lock = PTHREAD_MUTEX_INITIALIZER;
long balances[Workers], total;

static void *clerk(void *argument) {
  long *balance = &balances[(intptr_t)argument];
  for (int posting = 1; posting <= Postings; posting++) {
    *balance += posting;
    acquire(&total_lock);
    total += posting;
    release(&total_lock);
    if (posting % PostingsPerFee == 0) {
      *balance -= 1;
      total -= 1;
    }
  }
  return NULL;
}

int main(void) { return run_workers(clerk); }

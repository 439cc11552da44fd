// The change locks accounts in the order of the transfer; five form a ring.
// expect: deadlock
#include <pthread.h>

enum { Accounts = 5 };
static pthread_mutex_t Locks[Accounts];
static int Balances[Accounts];

static void *transfer(void *Argument) {
  long From = (long)Argument, To = (From + 1) % Accounts;
  for (int Round = 0; Round < 3; Round++) {
    pthread_mutex_lock(&Locks[From]);
    Balances[From] += 10;
    pthread_mutex_unlock(&Locks[From]);
  }
#if CHANGED
  long First = From, Second = To;
#else
  long First = From < To ? From : To, Second = From + To - First;
#endif
  pthread_mutex_lock(&Locks[First]);
  pthread_mutex_lock(&Locks[Second]);
  Balances[From]--;
  Balances[To]++;
  pthread_mutex_unlock(&Locks[Second]);
  pthread_mutex_unlock(&Locks[First]);
  return 0;
}

int main(void) {
  pthread_t Threads[Accounts];
  for (long Each = 0; Each < Accounts; Each++)
    pthread_mutex_init(&Locks[Each], 0);
  for (long Each = 0; Each < Accounts; Each++)
    pthread_create(&Threads[Each], 0, transfer, (void *)Each);
  for (long Each = 0; Each < Accounts; Each++)
    pthread_join(Threads[Each], 0);
  return 0;
}

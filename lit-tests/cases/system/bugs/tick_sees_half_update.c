// The change no longer blocks the timer's signal while two fields disagree.
// expect: crash
#include <assert.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

static struct { volatile int credit, debit; } books;

static void audit(int number) { assert(books.credit == books.debit); }

static void post(int amount) {
#if CHANGED
  books.credit += amount;
  books.debit += amount; // here
#else
  sigset_t ticks, before;
  sigemptyset(&ticks);
  sigaddset(&ticks, SIGALRM);
  sigprocmask(SIG_BLOCK, &ticks, &before);
  books.credit += amount;
  books.debit += amount;
  sigprocmask(SIG_SETMASK, &before, 0);
#endif
}

int main(void) {
  signal(SIGALRM, audit);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, 0);
  for (int day = 1; day <= 5; day++) {
    post(day);
    usleep(300);
  }
  return 0;
}

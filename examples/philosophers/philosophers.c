// Five philosophers dine for as many milliseconds as the argument says.
//
// Each takes the left fork first, and they deadlock. With -DLOWEST_FIRST each
// takes the fork with the lower number first. With -DALTERNATING every second
// one takes the right fork first.
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { Seats = 5, Millisecond = 1000 };
static sem_t Forks[Seats];
static long ClosingTime;

static long now(void) {
  struct timespec Time;
  clock_gettime(CLOCK_MONOTONIC, &Time);
  return Time.tv_sec * 1000 + Time.tv_nsec / 1000000;
}

static int startsOnTheRight(int Seat) {
#if defined(LOWEST_FIRST)
  return Seat == Seats - 1;
#elif defined(ALTERNATING)
  return Seat % 2 == 1;
#else
  (void)Seat;
  return 0;
#endif
}

static void *dine(void *Argument) {
  int Left = *(const int *)Argument, Right = (Left + 1) % Seats;
  sem_t *First = &Forks[startsOnTheRight(Left) ? Right : Left];
  sem_t *Second = &Forks[startsOnTheRight(Left) ? Left : Right];
  while (now() < ClosingTime) {
    usleep(20 * Millisecond); // thinking
    sem_wait(First);
    usleep(2 * Millisecond);
    sem_wait(Second);
    usleep(20 * Millisecond); // eating
    sem_post(Second);
    usleep(2 * Millisecond);
    sem_post(First);
  }
  return NULL;
}

int main(int Count, char **Arguments) {
  ClosingTime = now() + (Count > 1 ? strtol(Arguments[1], NULL, 10) : 100);
  pthread_t Philosophers[Seats];
  int Numbers[Seats];
  for (int Seat = 0; Seat < Seats; ++Seat) {
    Numbers[Seat] = Seat;
    sem_init(&Forks[Seat], 0, 1);
  }
  for (int Seat = 0; Seat < Seats; ++Seat)
    pthread_create(&Philosophers[Seat], NULL, dine, &Numbers[Seat]);
  for (int Seat = 0; Seat < Seats; ++Seat)
    pthread_join(Philosophers[Seat], NULL);
  return 0;
}

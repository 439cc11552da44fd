// Virtual time. In real time these scenarios would take days.
// RUN: %cc -g -O1 %s -o %t
// RUN: env IMPACT_OPTIONS=mode=serial %t everySleep
// RUN: for name in everySleep timeoutComesLast poller clockPoller timers; do \
// RUN:   %search --runs 10 -- %t $name || exit; done
// RUN: for name in busyBesideSleep spinBesideTimeout workUntilDeadline \
// RUN:   periodicTimeoutBesideSpin; do \
// RUN:   %search --runs 2 --option busy_steps=20000 -- %t $name || exit; done
// RUN: env IMPACT_OPTIONS=mode=serial %t longWorkBeforeTimeout
// RUN: %search --runs 100 -- %t backgroundRound
// RUN: %exits 66 %search --runs 100 --max-delay 2h -- %t backgroundRound
// RUN: %search --runs 50 -- %t boundedPolling
// RUN: %search --runs 50 -- %t sleepAsSynchronisation
// RUN: %exits 66 %search --runs 200 --option early_timeouts=500 \
// RUN:   -- %t sleepAsSynchronisation

#include "Inputs/test.h"
#include <poll.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/times.h>
#include <threads.h>

enum { Hour = 3600, Day = 24 * Hour };
static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static atomic_int Flag;
static sem_t Done;
static long Count;

static void assertElapsed(double Since, double Expected) {
  double Elapsed = seconds() - Since;
  assert(Elapsed >= Expected && Elapsed < Expected * 1.1);
}

static void sleepEveryWay(void) {
  double Start = seconds();
  time_t Date = time(0);
  clock_t Ticks = times(0);
  struct timespec Length = {Day, 0};
  struct timeval Narrow = {Day, 0};
  sleep(Day);
  nanosleep(&Length, 0);
  thrd_sleep(&Length, 0);
  poll(0, 0, Day * 1000);
  select(0, 0, 0, 0, &Narrow);
  Length = after(CLOCK_REALTIME, Day * 1000L);
  clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &Length, 0);
  assertElapsed(Start, 6 * Day);
  gettimeofday(&Narrow, 0);
  assert(Narrow.tv_sec - Date == 6L * Day);
  assert((times(0) - Ticks) / sysconf(_SC_CLK_TCK) == 6L * Day);
  clock_t Used = clock();
  struct rusage Usage;
  getrusage(RUSAGE_SELF, &Usage);
  assert(Used < CLOCKS_PER_SEC && labs(Usage.ru_utime.tv_usec - Used) < 10);
}

SCENARIO(everySleep) { together(sleepEveryWay, sleepEveryWay); }

static void count(void) {
  pthread_mutex_lock(&Mutex);
  ++Count;
  pthread_mutex_unlock(&Mutex);
}

static int awaitDone(long Milliseconds) {
  struct timespec Limit = after(CLOCK_REALTIME, Milliseconds);
  return sem_timedwait(&Done, &Limit) == 0;
}

static long Rounds;

static void countAndPost(void) {
  for (long Round = 0; Round < Rounds; ++Round)
    count();
  sem_post(&Done);
}

static void expectWorkWithin(long Work, long Milliseconds) {
  sem_init(&Done, 0, 0);
  Rounds = Work;
  pthread_t Worker = start(countAndPost);
  assert(awaitDone(Milliseconds));
  double Start = seconds();
  assert(!awaitDone(Hour * 1000L));
  assertElapsed(Start, Hour);
  join(Worker);
}

SCENARIO(timeoutComesLast) { expectWorkWithin(1000, 20); }
SCENARIO(longWorkBeforeTimeout) { expectWorkWithin(600000, 1000); }

static void setFlagLate(void) {
  sleep(10);
  Flag = 1;
}
static void pollFlag(void) {
  while (!Flag)
    usleep(10000);
}

SCENARIO(poller) { together(pollFlag, setFlagLate); }

static void watchClock(void) {
  double Start = seconds();
  while (seconds() < Start + Hour) {
  }
  assertElapsed(Start, Hour);
}

SCENARIO(clockPoller) { together(watchClock, watchClock); }

static void countUntilFlag(void) {
  while (!Flag)
    count();
}
static void spinUntilFlag(void) {
  while (!Flag) {
  }
}

SCENARIO(busyBesideSleep) {
  pthread_t Workers[] = {start(countUntilFlag), start(countUntilFlag)};
  sleep(Hour);
  Flag = 1;
  join(Workers[0]);
  join(Workers[1]);
  assert(Count > 0);
}

SCENARIO(spinBesideTimeout) {
  sem_init(&Done, 0, 0);
  pthread_t Spinner = start(spinUntilFlag);
  assert(!awaitDone(Hour * 1000L));
  Flag = 1;
  join(Spinner);
}

static void tickThenSetFlag(void) {
  for (int Tick = 0; Tick < 20; ++Tick)
    awaitDone(1000);
  Flag = 1;
}

SCENARIO(periodicTimeoutBesideSpin) {
  sem_init(&Done, 0, 0);
  together(spinUntilFlag, tickThenSetFlag);
}

static void countForAnHour(void) {
  for (double Start = seconds(); seconds() < Start + Hour;)
    count();
}

SCENARIO(workUntilDeadline) { together(countForAnHour, countForAnHour); }

static void postOnSignal(int Number) {
  (void)Number;
  sem_post(&Done);
}
static void postOnTimer(union sigval Value) { postOnSignal(Value.sival_int); }

static void awaitTicks(int Ticks) {
  double Start = seconds() - 1;
  for (int Tick = 0; Tick < Ticks;)
    Tick += sem_wait(&Done) == 0;
  assertElapsed(Start, Ticks * Hour);
}

SCENARIO(timers) {
  join(start(idle));
  sem_init(&Done, 0, 0);
  struct itimerspec Hourly = {{Hour, 0}, {Hour, 0}};
  int Descriptor = timerfd_create(CLOCK_MONOTONIC, 0);
  timerfd_settime(Descriptor, 0, &Hourly, 0);
  uint64_t Ticks = 0;
  assert(read(Descriptor, &Ticks, sizeof Ticks) > 0 && Ticks == 1);
  sleep(3 * Hour + 1);
  assert(read(Descriptor, &Ticks, sizeof Ticks) > 0 && Ticks == 3);
  close(Descriptor);

  signal(SIGALRM, postOnSignal);
  alarm(Hour);
  awaitTicks(1);

  struct sigevent Notice = {.sigev_notify = SIGEV_THREAD,
                            .sigev_notify_function = postOnTimer};
  timer_t Timer;
  timer_create(CLOCK_MONOTONIC, &Notice, &Timer);
  timer_settime(Timer, 0, &Hourly, 0);
  awaitTicks(3);
  timer_delete(Timer);
}

static void reapHourly(void) {
  while (!Flag) {
    sleep(Hour);
    count();
  }
}

SCENARIO(backgroundRound) {
  pthread_t Reaper = start(reapHourly);
  pthread_mutex_lock(&Mutex);
  assert(Count == 0);
  pthread_mutex_unlock(&Mutex);
  Flag = 1;
  join(Reaper);
}

static void setFlag(void) { Flag = 1; }

static void pollAndPost(void) {
  while (!Flag)
    usleep(300000);
  usleep(300000);
  sem_post(&Done);
}

SCENARIO(boundedPolling) {
  sem_init(&Done, 0, 0);
  pthread_t Threads[] = {start(pollAndPost), start(setFlag)};
  for (int Try = 0; !Flag; ++Try)
    assert(Try < 10 && usleep(10000) == 0);
  assert(awaitDone(1000));
  join(Threads[0]);
  join(Threads[1]);
}

SCENARIO(sleepAsSynchronisation) {
  pthread_t Thread = start(setFlag);
  sleep(1);
  assert(Flag);
  join(Thread);
}

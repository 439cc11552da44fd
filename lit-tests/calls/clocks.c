// RUN: %same %s %t

#include "Inputs/calls.h"
#include <sched.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/times.h>
#include <threads.h>

// The header makes this name stand for sched_yield.
int yieldByOldName(void) __asm__("pthread_yield") __attribute__((weak));

static long microseconds(clockid_t Clock) {
  struct timespec Time = after(Clock, 0);
  return Time.tv_sec * 1000000 + Time.tv_nsec / 1000;
}

SCENARIO(reading) {
  struct timespec Time;
  struct timeval Day;
  for (clockid_t Clock = CLOCK_REALTIME; Clock <= CLOCK_BOOTTIME; ++Clock)
    SHOW(clock_gettime(Clock, &Time));
  SHOW(clock_gettime(10, &Time));
  SHOW(clock_gettime(100, &Time));
  time_t Before = time(0);
  SHOW(gettimeofday(&Day, 0) + (Day.tv_sec >= Before));
  SHOW(timespec_get(&Time, TIME_UTC) + (Time.tv_sec >= Day.tv_sec));
  SHOW(timespec_get(&Time, -1));
}

static sem_t HasWorked, MayEnd;

static void work(void) {
  while (microseconds(CLOCK_THREAD_CPUTIME_ID) < 2000) {
  }
  sem_post(&HasWorked);
  sem_wait(&MayEnd);
}

SCENARIO(processorTime) {
  clockid_t OfWorker, OfProcess;
  struct rusage Usage;
  struct tms Ticks;
  sem_init(&HasWorked, 0, 0);
  sem_init(&MayEnd, 0, 0);
  pthread_t Worker = start(work);
  SHOW(pthread_getcpuclockid(Worker, &OfWorker));
  SHOW(clock_getcpuclockid(0, &OfProcess));
  sem_wait(&HasWorked);
  long Parts = microseconds(OfWorker) + microseconds(CLOCK_THREAD_CPUTIME_ID);
  SHOW(microseconds(OfWorker) >= 2000);
  sem_post(&MayEnd);
  join(Worker);
  SHOW(microseconds(OfProcess) >= Parts);
  SHOW(clock() >= Parts);
  SHOW(getrusage(RUSAGE_SELF, &Usage));
  SHOW(getrusage(RUSAGE_THREAD, &Usage));
  SHOW(getrusage(7, &Usage));
  SHOW(times(&Ticks) != -1 && Ticks.tms_cutime == 0);
}

static void ignore(int Number) { (void)Number; }

SCENARIO(sleeping) {
  struct timespec Short = {0, 1000000}, Long = {1000, 0}, Left = {0, 0};
  long Start = microseconds(CLOCK_MONOTONIC);
  SHOW(nanosleep(&Short, 0));
  SHOW(usleep(1000));
  SHOW(thrd_sleep(&Short, 0));
  SHOW(clock_nanosleep(CLOCK_BOOTTIME, 0, &Short, 0));
  SHOW(microseconds(CLOCK_MONOTONIC) - Start >= 4000);
  SHOW(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &Short, 0));
  SHOW(sleep(0));

  SHOW(nanosleep(&(struct timespec){0, 1000000000}, 0));
  SHOW(nanosleep(0, 0));
  SHOW(thrd_sleep(&(struct timespec){-1, 0}, 0));
  SHOW(clock_nanosleep(CLOCK_THREAD_CPUTIME_ID, 0, &Short, 0));
  SHOW(clock_nanosleep(CLOCK_MONOTONIC_RAW, 0, &Short, 0));
  SHOW(clock_nanosleep(100, 0, &Short, 0));

  // A handler ends a sleep even with SA_RESTART.
  signal(SIGALRM, ignore);
  ualarm(1000, 1000);
  SHOW(nanosleep(&Long, &Left));
  SHOW(Left.tv_sec > 900);
  SHOW(sleep(1000) > 900);
  SHOW(thrd_sleep(&Long, 0));
  ualarm(0, 0);
}

SCENARIO(yielding) {
  SHOW(sched_yield());
  SHOW(yieldByOldName ? yieldByOldName() : 0);
  thrd_yield();
}

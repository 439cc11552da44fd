// RUN: %same %s %t

#include "Inputs/calls.h"
#include <semaphore.h>
#include <signal.h>
#include <sys/time.h>
#include <sys/wait.h>

static volatile sig_atomic_t Latest;
static void note(int Number) { Latest = Number; }

static sigset_t block(int Number) {
  sigset_t Set;
  sigemptyset(&Set);
  sigaddset(&Set, Number);
  pthread_sigmask(SIG_BLOCK, &Set, 0);
  return Set;
}

SCENARIO(alarms) {
  struct itimerval Setting;
  SHOW(alarm(1000));
  SHOW(alarm(2000) > 900);
  SHOW(getitimer(ITIMER_REAL, &Setting) + (Setting.it_value.tv_sec > 1900));
  if (fork() == 0) {
    SHOW(alarm(0));
    _exit(0);
  }
  wait(0);
  SHOW(setitimer(ITIMER_REAL, 0, &Setting) + (Setting.it_value.tv_sec > 1900));
  SHOW(alarm(0));
  SHOW((int)ualarm(1000000, 0));
  SHOW(setitimer(3, &Setting, 0));
  SHOW(getitimer(3, &Setting));
  SHOW(setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {-1, 0}}, 0));

  sigset_t Set = block(SIGALRM);
  SHOW(ualarm(2000, 0));
  SHOW(sigwaitinfo(&Set, 0));
}

SCENARIO(processorTime) {
  signal(SIGVTALRM, note);
  signal(SIGPROF, note);
  for (int Which = ITIMER_VIRTUAL; Which <= ITIMER_PROF; ++Which) {
    Latest = 0;
    SHOW(setitimer(Which, &(struct itimerval){{0, 0}, {0, 100}}, 0));
    while (!Latest) {
    }
    SHOW(Latest);
  }
}

static void workUntilSignal(void) {
  timer_t Timer;
  struct sigevent Notice = {.sigev_notify = SIGEV_THREAD_ID,
                            .sigev_signo = SIGUSR1};
  Notice._sigev_un._tid = gettid();
  SHOW(timer_create(CLOCK_THREAD_CPUTIME_ID, &Notice, &Timer));
  struct itimerspec Setting = {{0, 0}, after(CLOCK_THREAD_CPUTIME_ID, 1)};
  SHOW(timer_settime(Timer, TIMER_ABSTIME, &Setting, 0));
  while (Latest != SIGUSR1) {
  }
  struct timespec Used = after(CLOCK_THREAD_CPUTIME_ID, 0);
  SHOW(Used.tv_sec > 0 || Used.tv_nsec >= Setting.it_value.tv_nsec);
  SHOW(timer_delete(Timer));
}

SCENARIO(ofOneThread) {
  signal(SIGUSR1, note);
  join(start(workUntilSignal));
}

SCENARIO(posixTimers) {
  timer_t Timer;
  siginfo_t Signal;
  struct itimerspec Setting;
  sigset_t Set = block(SIGRTMIN);
  struct sigevent Notice = {.sigev_signo = SIGRTMIN, .sigev_value = {5}};
  SHOW(timer_create(100, &Notice, &Timer));
  SHOW(timer_create(CLOCK_MONOTONIC, &Notice, &Timer));
  SHOW(timer_gettime(Timer, &Setting) + Setting.it_value.tv_nsec);
  SHOW(timer_settime(Timer, 0, &(struct itimerspec){{0, 0}, {0, -1}}, 0));
  SHOW(timer_settime(Timer, 0, 0, 0));

  // While its signal is pending, a timer only counts.
  Setting = (struct itimerspec){{0, 1000000}, {0, 1000000}};
  SHOW(timer_settime(Timer, 0, &Setting, 0));
  usleep(20000);
  int Number = sigwaitinfo(&Set, &Signal), Overrun = timer_getoverrun(Timer);
  SHOW(Number - SIGRTMIN);
  SHOW(Signal.si_code + Signal.si_value.sival_int);
  SHOW(Overrun > 10);
  SHOW(timer_gettime(Timer, &Setting) + Setting.it_interval.tv_nsec);
  SHOW(timer_delete(Timer));
  SHOW(timer_gettime(Timer, &Setting));
}

static sem_t Notified;
static void notify(union sigval Value) { sem_post(Value.sival_ptr); }

SCENARIO(notifyingThread) {
  timer_t Timer;
  struct sigevent Notice = {.sigev_notify = SIGEV_THREAD,
                            .sigev_value.sival_ptr = &Notified};
  Notice.sigev_notify_function = notify;
  sem_init(&Notified, 0, 0);
  SHOW(timer_create(CLOCK_REALTIME, &Notice, &Timer));
  SHOW(timer_settime(Timer, 0, &(struct itimerspec){{0, 0}, {0, 1000}}, 0));
  SHOW(sem_wait(&Notified));
}

// The system calls that differ from the C library's functions, or have none.
// RUN: %same %s %t
// RUN: %impact run --seed 1 --runs 10 --out %t.out -- %t \
// RUN:   | FileCheck %s --implicit-check-not "cannot see"
// CHECK: Nothing found
//
// The linker must keep the table of their models.
// RUN: impact-cc -pthread -fuse-ld=lld -Wl,--gc-sections %s -o %t.small
// RUN: IMPACT_OPTIONS=mode=serial %t.small virtualTime | count 1

#include "Inputs/descriptors.h"
#include <linux/sched.h>
#include <sched.h>
#include <stdint.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/signalfd.h>
#include <sys/uio.h>

static const uint64_t NoSignals = 0, UserSignal = 1 << (SIGUSR1 - 1);
static const long SetSize = sizeof(uint64_t);

static void drainByte(void) { assert(read(Ends[0], Bytes, 1) == 1); }

SCENARIO(virtualTime) {
  // In serial mode, two hours take no time.
  struct timespec Length = {0, 1000000}, Before, After;
  const char *Options = getenv("IMPACT_OPTIONS");
  if (Options && strstr(Options, "mode=serial"))
    Length.tv_sec = 3600;
  syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &Before);
  syscall(SYS_nanosleep, &Length, 0L);
  syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, 0, &Length, 0L);
  syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &After);
  SHOW(After.tv_sec - Before.tv_sec >= 2 * Length.tv_sec);
}

SCENARIO(polling) {
  makePipe();
  struct pollfd Entry = {Ends[0], POLLIN, 0};
  struct timespec Short = {0, 1000000}, Long = {1000, 0};
  SHOW(syscall(SYS_ppoll, &Entry, 1L, &Short, &NoSignals, SetSize));
  SHOW(Short.tv_nsec);
  SHOW(syscall(SYS_ppoll, &Entry, 1L, &Long, &NoSignals, 128L));
  SHOW_WITH(writeByte, syscall(SYS_ppoll, &Entry, 1L, &Long, 0L, 0L));
  SHOW(Long.tv_sec > 0 && Long.tv_sec <= 1000);
  drainByte();

  fd_set Readable;
  FD_ZERO(&Readable);
  FD_SET(Ends[0], &Readable);
  uintptr_t Signals[] = {(uintptr_t)&NoSignals, SetSize};
  SHOW_WITH(writeByte,
            syscall(SYS_pselect6, Ends[0] + 1, &Readable, 0L, 0L, 0L, Signals));
  drainByte();

  int Set = epoll_create1(0);
  struct epoll_event Event = {EPOLLIN, {0}};
  epoll_ctl(Set, EPOLL_CTL_ADD, Ends[0], &Event);
  SHOW_WITH(writeByte,
            syscall(SYS_epoll_pwait, Set, &Event, 1, -1, &NoSignals, SetSize));
  drainByte();
  SHOW_WITH(writeByte, syscall(SYS_epoll_pwait2, Set, &Event, 1, 0L, 0L, 0L));
  close(Set);
  closeEnds();
}

static void writeOne(void) {
  struct iovec Piece = {&(uint64_t){1}, sizeof(uint64_t)};
  assert(syscall(SYS_pwritev2, Ends[0], &Piece, 1L, -1L, 0L, 0L) == 8);
}

SCENARIO(counters) {
  for (int Kind = 0; Kind < 2; ++Kind) {
    Ends[0] = (int)syscall(Kind ? SYS_eventfd2 : SYS_eventfd, 0, 0);
    struct iovec Piece = {Bytes, 8};
    SHOW_WITH(writeOne, syscall(SYS_preadv2, Ends[0], &Piece, 1L, -1L, 0L, 0L));
    close(Ends[0]);
  }
}

static pid_t MainId;
static volatile sig_atomic_t Handled, Way;

static void note(int Number) { Handled = Number; }

static void signalMain(void) {
  siginfo_t Signal = {.si_signo = SIGUSR1, .si_code = SI_QUEUE};
  if (Way == 0)
    syscall(SYS_tkill, MainId, SIGUSR1);
  else if (Way == 1)
    syscall(SYS_rt_sigqueueinfo, getpid(), SIGUSR1, &Signal);
  else
    syscall(SYS_rt_tgsigqueueinfo, getpid(), MainId, SIGUSR1, &Signal);
}

SCENARIO(signals) {
  struct {
    void (*Handler)(int);
    uint64_t Flags, Restorer, Mask;
  } Action, Old;
  // The kernel needs a restorer, so start from an action that glibc has made.
  signal(SIGUSR1, ignoreSignal);
  SHOW(syscall(SYS_rt_sigaction, SIGUSR1, 0L, &Action, SetSize));
  SHOW(Action.Handler == ignoreSignal);
  Action.Handler = note;
  SHOW(syscall(SYS_rt_sigaction, SIGUSR1, &Action, &Old, SetSize));
  SHOW(Old.Handler == ignoreSignal);
  SHOW(syscall(SYS_rt_sigaction, SIGUSR1, &Action, &Old, 128L));
  SHOW(syscall(SYS_rt_sigaction, SIGKILL, &Action, &Old, SetSize));

  MainId = gettid();
  SHOW(syscall(SYS_rt_sigprocmask, SIG_BLOCK, &UserSignal, 0L, SetSize));
  SHOW_WITH(signalMain, syscall(SYS_rt_sigsuspend, &NoSignals, SetSize));
  SHOW(Handled);
  for (Way = 0; Way < 3; ++Way) {
    siginfo_t Signal;
    SHOW_WITH(signalMain,
              syscall(SYS_rt_sigtimedwait, &UserSignal, &Signal, 0L, SetSize));
    SHOW(Signal.si_code);
  }
  for (int Kind = 0; Kind < 2; ++Kind) {
    int Descriptor = (int)syscall(Kind ? SYS_signalfd4 : SYS_signalfd, -1,
                                  &UserSignal, SetSize, 0);
    raise(SIGUSR1);
    SHOW(read(Descriptor, Bytes, sizeof(struct signalfd_siginfo)));
    close(Descriptor);
  }

  int Timer = -1;
  struct sigevent Notice = {.sigev_signo = SIGUSR1};
  struct itimerspec Soon = {{0, 0}, {0, 1000000}}, Left;
  SHOW(syscall(SYS_timer_create, CLOCK_MONOTONIC, &Notice, &Timer));
  SHOW(syscall(SYS_timer_settime, Timer, 0, &Soon, 0L));
  SHOW(syscall(SYS_rt_sigtimedwait, &UserSignal, 0L, 0L, SetSize));
  SHOW(syscall(SYS_timer_gettime, Timer, &Left) + Left.it_value.tv_nsec);
  SHOW(syscall(SYS_timer_getoverrun, Timer));
  SHOW(syscall(SYS_timer_delete, Timer));
  SHOW(syscall(SYS_timer_gettime, Timer, &Left));
}

static atomic_int MustStop, Counter;

static void count(void) {
  while (!MustStop)
    ++Counter;
}

static void showChild(long Child) {
  if (Child == 0) {
    ++Counter;
    syscall(SYS_exit_group, 3);
  }
  siginfo_t News;
  struct rusage Usage;
  SHOW(syscall(SYS_waitid, P_PID, Child, &News, WEXITED, &Usage));
  SHOW(News.si_status);
}

SCENARIO(children) {
  pthread_t Busy = start(count);
  showChild(syscall(SYS_fork));
  showChild(syscall(SYS_clone, (long)SIGCHLD, 0L, 0L, 0L, 0L));
  // Container engines refuse clone3.
  struct clone_args Asked = {.exit_signal = SIGCHLD};
  long Child = syscall(SYS_clone3, &Asked, sizeof Asked);
  if (Child >= 0)
    showChild(Child);
  MustStop = 1;
  join(Busy);
}

static void exitThread(void) { syscall(SYS_exit, 0); }

static void readWhileCancelled(void) {
  pthread_cancel(pthread_self());
  Counter = (int)syscall(SYS_read, Ends[0], Bytes, 1L);
  pthread_testcancel();
}

SCENARIO(threads) {
  SHOW(pthread_join(start(exitThread), 0));

  makePipe();
  pthread_t Reader = start(readWhileCancelled);
  usleep(5000);
  writeByte();
  SHOW(join(Reader) == PTHREAD_CANCELED);
  SHOW(Counter);
  closeEnds();

  cpu_set_t Raw = {0}, Wrapped;
  sched_getaffinity(0, sizeof Wrapped, &Wrapped);
  SHOW(syscall(SYS_sched_getaffinity, 0, sizeof Raw, &Raw) > 0);
  SHOW(CPU_EQUAL(&Raw, &Wrapped));
}

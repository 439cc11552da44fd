// RUN: %same %s %t

#include "Inputs/calls.h"
#include <semaphore.h>
#include <signal.h>
#include <sys/wait.h>

// The C library has this, but its headers hide it from a GNU program.
// NOLINTNEXTLINE(readability-identifier-naming)
sighandler_t bsd_signal(int, sighandler_t);

static volatile sig_atomic_t Handled, Code, Value;
static pthread_t MainThread;

static void count(int Number) { Handled += Number > 0; }

static void describe(int Number, siginfo_t *Signal, void *Context) {
  (void)Context;
  Code = Signal->si_code;
  Value = Signal->si_code == SI_QUEUE ? Signal->si_value.sival_int : 0;
  count(Number);
}

static void showAction(int Number) {
  struct sigaction Action;
  SHOW(sigaction(Number, 0, &Action));
  SHOW(Action.sa_handler == count);
  SHOW(Action.sa_flags & (SA_RESTART | SA_RESETHAND | SA_NODEFER | SA_SIGINFO));
  SHOW(sigismember(&Action.sa_mask, Number));
}

static sigset_t only(int Number) {
  sigset_t Set;
  sigemptyset(&Set);
  sigaddset(&Set, Number);
  return Set;
}

SCENARIO(installing) {
  SHOW(signal(SIGUSR1, count) == SIG_DFL);
  showAction(SIGUSR1);
  SHOW(siginterrupt(SIGUSR1, 1));
  showAction(SIGUSR1);
  SHOW(bsd_signal(SIGUSR1, count) == count);
  showAction(SIGUSR1);
  SHOW(siginterrupt(SIGUSR1, 0));
  showAction(SIGUSR1);
  SHOW(sysv_signal(SIGUSR1, count) == count);
  showAction(SIGUSR1);
  SHOW(raise(SIGUSR1));
  SHOW(__sysv_signal(SIGUSR1, SIG_IGN) == SIG_DFL);
  SHOW(sigset(SIGUSR1, count) == SIG_IGN);
  SHOW(sigset(SIGUSR1, SIG_HOLD) == count);
  SHOW(raise(SIGUSR1) + Handled);
  SHOW(sigset(SIGUSR1, count) == SIG_HOLD);
  SHOW(Handled);

  SHOW(signal(SIGKILL, count));
  SHOW(signal(0, count));
  SHOW(signal(SIGUSR1, SIG_ERR));
  SHOW(sigset(NSIG, count));
  SHOW(siginterrupt(NSIG, 1));
  SHOW(sigaction(SIGSTOP, &(struct sigaction){.sa_handler = count}, 0));
  showAction(SIGSEGV);
}

SCENARIO(sendingToItself) {
  struct sigaction Action = {.sa_sigaction = describe, .sa_flags = SA_SIGINFO};
  sigaction(SIGUSR2, &Action, 0);
  Handled = 0;
  SHOW(kill(getpid(), SIGUSR2));
  SHOW(Code);
  SHOW(sigqueue(getpid(), SIGUSR2, (union sigval){7}));
  SHOW(Code + Value);
  SHOW(pthread_kill(pthread_self(), SIGUSR2));
  SHOW(Code);
  SHOW(pthread_sigqueue(pthread_self(), SIGUSR2, (union sigval){9}));
  SHOW(Code + Value);
  SHOW(tgkill(getpid(), gettid(), SIGUSR2));
  SHOW(Handled);

  SHOW(kill(getpid(), 0));
  SHOW(kill(getpid(), -1));
  SHOW(sigqueue(getpid(), NSIG, (union sigval){0}));
  SHOW(pthread_kill(pthread_self(), NSIG));
  SHOW(tgkill(-1, gettid(), SIGUSR2));
}

static void sendToMain(void) {
  SHOW(pthread_kill(MainThread, 0));
  // The C library keeps this one for itself.
  SHOW(pthread_kill(MainThread, __SIGRTMIN));
  pthread_kill(MainThread, SIGUSR1);
}

SCENARIO(waiting) {
  sigset_t Set = only(SIGUSR1), Before, None;
  siginfo_t Signal;
  int Number = 0;
  MainThread = pthread_self();
  signal(SIGUSR1, count);
  SHOW(sigprocmask(SIG_BLOCK, &Set, &Before));
  SHOW(sigprocmask(-1, &Set, 0));
  SHOW(pthread_sigmask(-1, &Set, 0));
  SHOW(sigtimedwait(&Set, 0, &(struct timespec){0, 1000}));
  SHOW(sigtimedwait(&Set, 0, &(struct timespec){0, -1}));

  join(start(sendToMain));
  SHOW(sigwait(&Set, &Number) + Number);
  pthread_t Sender = start(sendToMain);
  Number = sigwaitinfo(&Set, &Signal);
  join(Sender);
  SHOW(Number + Signal.si_code);
  Handled = 0;
  sigemptyset(&None);
  Sender = start(sendToMain);
  Number = sigsuspend(&None) == -1 && errno == EINTR;
  join(Sender);
  SHOW(Number + Handled);
  SHOW(pthread_sigmask(SIG_SETMASK, &Before, &Set) +
       sigismember(&Set, SIGUSR1));
}

SCENARIO(pausing) {
  signal(SIGALRM, count);
  ualarm(1000, 1000);
  SHOW(pause());
  ualarm(0, 0);
}

static sem_t Rung;
static void ring(int Number) {
  (void)Number;
  sem_post(&Rung); // NOLINT(bugprone-signal-handler): POSIX allows it.
}

// The kernel gives a child's signal to a thread that does not block it, also if
// that is just starting or ending.
SCENARIO(threadsComeAndGo) {
  sigset_t Set = only(SIGCHLD), None;
  pthread_attr_t Unblocked;
  sigemptyset(&None);
  pthread_attr_init(&Unblocked);
  pthread_attr_setsigmask_np(&Unblocked, &None);
  sem_init(&Rung, 0, 0);
  signal(SIGCHLD, ring);
  sigprocmask(SIG_BLOCK, &Set, 0);
  for (int Round = 0; Round < 3; ++Round) {
    pid_t Child = fork();
    if (Child == 0)
      _exit(0);
    waitpid(Child, 0, 0);
    pthread_t Thread;
    pthread_create(&Thread, &Unblocked, runBody, (void *)idle);
    SHOW(sem_wait(&Rung));
    join(Thread);
  }
}

// RUN: %cc -g -O1 %s -o %t
// RUN: %clean --runs 100 -- %t

#include "Inputs/test.h"
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/signalfd.h>
#include <sys/time.h>

static pthread_t MainThread;
static sem_t Handled;
static int Message;
static atomic_int Sum;

static void addAndPost(int Number, siginfo_t *Signal, void *Context) {
  (void)Number, (void)Context;
  Sum += Signal->si_code == SI_QUEUE ? Signal->si_value.sival_int : 0;
  sem_post(&Handled);
}

static void handle(int Number) {
  struct sigaction Action = {.sa_sigaction = addAndPost,
                             .sa_flags = SA_SIGINFO};
  sigaction(Number, &Action, 0);
  sem_init(&Handled, 0, 0);
  MainThread = pthread_self();
}

static sigset_t mask(int How, int Number) {
  sigset_t Set;
  sigemptyset(&Set);
  sigaddset(&Set, Number);
  pthread_sigmask(How, &Set, 0);
  return Set;
}

static int Way;

static void sendSignal(void) {
  union sigval Value = {0};
  int Chosen = Way;
  Message = Chosen;
  if (Chosen == 0)
    pthread_kill(MainThread, SIGUSR1);
  else if (Chosen == 1)
    kill(getpid(), SIGUSR1);
  else if (Chosen == 2)
    sigqueue(getpid(), SIGUSR1, Value);
  else if (Chosen == 3)
    pthread_sigqueue(MainThread, SIGUSR1, Value);
  else
    tgkill(getpid(), getpid(), SIGUSR1);
}

static void sendEveryWay(void (*Await)(void)) {
  for (Way = 0; Way < 5; ++Way) {
    pthread_t Sender = start(sendSignal);
    Await();
    assert(Message == Way);
    join(Sender);
  }
}

static void awaitPost(void) {
  while (sem_wait(&Handled) != 0) {
  }
}
static void awaitBySigwait(void) {
  sigset_t Set = mask(SIG_BLOCK, SIGUSR1);
  int Number = 0;
  assert(sigwait(&Set, &Number) == 0 && Number == SIGUSR1);
}
static void awaitByDescriptor(void) {
  sigset_t Set = mask(SIG_BLOCK, SIGUSR1);
  int Descriptor = signalfd(-1, &Set, 0);
  struct signalfd_siginfo Signal;
  assert(read(Descriptor, &Signal, sizeof Signal) == sizeof Signal);
  close(Descriptor);
}
static void awaitBySuspending(void) {
  sigset_t None;
  sigemptyset(&None);
  assert(sigsuspend(&None) == -1 && errno == EINTR);
}

SCENARIO(delivery) {
  handle(SIGUSR1);
  sendEveryWay(awaitPost);
  mask(SIG_BLOCK, SIGUSR1);
  sendEveryWay(awaitBySigwait);
  sendEveryWay(awaitByDescriptor);
  sendEveryWay(awaitBySuspending);
}

static void queueThree(void) {
  for (int Value = 1; Value <= 3; ++Value)
    pthread_sigqueue(MainThread, SIGRTMIN, (union sigval){Value});
}

SCENARIO(realTimeSignalsQueue) {
  handle(SIGRTMIN);
  pthread_t Sender = start(queueThree);
  for (int Count = 0; Count < 3; ++Count)
    awaitPost();
  assert(Sum == 6);
  join(Sender);
}

SCENARIO(interruptedCalls) {
  handle(SIGALRM);
  struct itimerval Often = {{0, 1000}, {0, 1000}};
  struct itimerval Off = {{0, 0}, {0, 0}};
  setitimer(ITIMER_REAL, &Often, 0);
  int Ends[2];
  char Byte = 0;
  assert(pipe(Ends) == 0 && read(Ends[0], &Byte, 1) == -1 && errno == EINTR);
  assert(sleep(1000) > 0);
  setitimer(ITIMER_REAL, &Off, 0);
}

static sigjmp_buf Recovery;
static void recover(int Number) { siglongjmp(Recovery, Number); }
static void fault(void) {
  static int *volatile Nowhere;
  if (!sigsetjmp(Recovery, 1))
    *Nowhere = 1;
  Message = -1;
}

SCENARIO(ownFaultHandler) {
  signal(SIGSEGV, recover);
  join(start(fault));
  assert(Message == -1 && signal(SIGSEGV, SIG_DFL) == recover);
}

static atomic_int *Guarded;
static void unprotect(int Number) {
  // NOLINTNEXTLINE(bugprone-signal-handler): on Linux it is a bare system call.
  mprotect(Guarded, Number, PROT_READ | PROT_WRITE);
}

static void publish(void) {
  Message = 7;
  atomic_store(Guarded, 1);
}

// The handler first jumps out of the operation, and then lets it go on.
SCENARIO(faultInAtomic) {
  Guarded = mmap(0, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  signal(SIGSEGV, recover);
  if (!sigsetjmp(Recovery, 1))
    atomic_fetch_add(Guarded, 2);
  signal(SIGSEGV, unprotect);
  pthread_t Publisher = start(publish);
  while (atomic_load(Guarded) != 1) {
  }
  assert(Message == 7);
  join(Publisher);
  signal(SIGSEGV, SIG_DFL);
}

// Threads that switch without the kernel behave as kernel threads do, and give
// the same schedules.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app -lm
// RUN: for picker in random pos pct; do for seed in 1 2 3; do \
// RUN:   for kernel in 0 1; do \
// RUN:     IMPACT_OPTIONS=mode=serial:picker=$picker:seed=$seed:kernel_threads=$kernel \
// RUN:       ./app > order.$kernel || exit; done; \
// RUN:   cmp order.0 order.1 || exit; md5sum < order.0 >> orders; done; done
// RUN: test "$(sort -u orders | wc -l)" -ge 6

// The kernel really is left out, unless the option asks for it.
// RUN: IMPACT_OPTIONS=mode=serial:seed=1 COUNT=few ./app switches
// RUN: IMPACT_OPTIONS=mode=serial:seed=1:kernel_threads=1 COUNT=many ./app switches

// A crash is the thread's own, and a replay saved one way repeats the other way.
// RUN: %exits 66 env CRASH=1 %impact run --seed 1 --strategy random -- ./app crash \
// RUN:   | FileCheck %s
// RUN: %exits 66 env CRASH=1 IMPACT_OPTIONS=kernel_threads=1 \
// RUN:   %impact replay impact-out/*.replay 2>&1 | FileCheck %s

#include "Inputs/test.h"

#include <fenv.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

enum { Rounds = 300 };
static atomic_int Tickets;
static atomic_ulong Order;
static _Thread_local int OwnDraws;

/// Lets the threads switch often, and sums up the order in which they ran.
static void draw(int Name) {
  int Before = OwnDraws;
  for (int Round = 0; Round < Rounds; ++Round, ++OwnDraws) {
    unsigned long Ticket = atomic_fetch_add(&Tickets, 1);
    atomic_fetch_add(&Order, Ticket * Ticket * Name);
  }
  assert(OwnDraws == Before + Rounds);
}
static void drawAsOther(void) { draw(1); }

static void beside(void (*Body)(void)) {
  together(Body, drawAsOther);
  printf("%lu\n", atomic_load(&Order));
}

static void keepIdentity(void) {
  pid_t Number = gettid();
  pthread_t Handle = pthread_self();
  sigset_t Mask;
  sigemptyset(&Mask), sigaddset(&Mask, SIGUSR2);
  pthread_sigmask(SIG_BLOCK, &Mask, 0);
  prctl(PR_SET_NAME, "drawer");
  fesetround(FE_UPWARD);
  for (int Round = 0; Round < 3; ++Round) {
    errno = EDOM;
    draw(2);
    assert(errno == EDOM && fegetround() == FE_UPWARD);
    assert(gettid() == Number && pthread_self() == Handle);
    char Name[16];
    prctl(PR_GET_NAME, Name);
    assert(!strcmp(Name, "drawer"));
    pthread_sigmask(SIG_BLOCK, 0, &Mask);
    assert(sigismember(&Mask, SIGUSR2) && !sigismember(&Mask, SIGUSR1));
  }
}
SCENARIO(identity) { beside(keepIdentity); }

static _Thread_local volatile pid_t HandledBy;
static _Thread_local sigjmp_buf AfterFault;
static void noteHandler(int Signal) {
  HandledBy = gettid(); // NOLINT(bugprone-signal-handler): a bare system call.
  if (Signal == SIGSEGV)
    siglongjmp(AfterFault, 1);
}

static void takeSignals(void) {
  volatile char *Closed =
      mmap(0, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  draw(3);
  raise(SIGUSR1);
  assert(HandledBy == gettid());
  HandledBy = 0;
  if (!sigsetjmp(AfterFault, 1))
    draw(3), *Closed = 1;
  assert(HandledBy == gettid());
}
SCENARIO(signals) {
  signal(SIGUSR1, noteHandler), signal(SIGSEGV, noteHandler);
  beside(takeSignals);
}

static void forkAndGoOn(void) {
  draw(4);
  fflush(stdout);
  pid_t Child = fork();
  if (Child == 0)
    together(drawAsOther, drawAsOther), _exit(7);
  int Status = 0;
  assert(waitpid(Child, &Status, 0) == Child && WEXITSTATUS(Status) == 7);
}
SCENARIO(forking) { together(forkAndGoOn, drawAsOther); }

static void takeTheTrapSignal(void) {
  draw(5);
  signal(SIGSYS, noteHandler);
  draw(5);
  raise(SIGSYS);
  assert(HandledBy == gettid());
}
SCENARIO(ownSigsys) { beside(takeTheTrapSignal); }

static void crashLate(void) {
  draw(6);
  if (getenv("CRASH") && atomic_load(&Tickets) > Rounds + Rounds / 2)
    // CHECK: The thread T1 got SIGSEGV
    // CHECK-NEXT: #0 crashLate {{.*}}carrier.c:[[@LINE+1]]
    *(volatile int *)0 = 1;
}
SCENARIO(crash) { beside(crashLate); }

enum { Passes = 2000 };
static sem_t Ping, Pong;

static long kernelSwitches(void) {
  FILE *Status = fopen("/proc/thread-self/status", "r");
  long Total = 0, Count = 0;
  for (char Line[256]; fgets(Line, sizeof Line, Status);)
    if (sscanf(Line, "%*[novlu]tary_ctxt_switches: %ld", &Count) == 1)
      Total += Count;
  fclose(Status);
  return Total;
}

static int canSwitchWithoutKernel(void) {
  enum { SetsThreadPointer = 2 };
  return getauxval(AT_HWCAP2) & SetsThreadPointer &&
         prctl(PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_OFF, 0, 0, 0) == 0;
}

static void serve(void) {
  for (int Pass = 0; Pass < Passes; ++Pass)
    sem_post(&Ping), sem_wait(&Pong);
  const char *Expected = getenv("COUNT");
  if (Expected && canSwitchWithoutKernel())
    assert((kernelSwitches() < Passes / 2) == !strcmp(Expected, "few"));
}
static void answer(void) {
  for (int Pass = 0; Pass < Passes; ++Pass)
    sem_wait(&Ping), sem_post(&Pong);
}
SCENARIO(switches) {
  sem_init(&Ping, 0, 0), sem_init(&Pong, 0, 0);
  together(serve, answer);
}

// Threads begin and end in every way that POSIX offers.
// RUN: %cc -g -O1 %s -o %t
// RUN: %clean --runs 60 -- %t

#include "Inputs/test.h"
#include <limits.h>
#include <sched.h>
#include <semaphore.h>
#include <setjmp.h>
#include <stdatomic.h>
#include <ucontext.h>

static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static sem_t Go;
static int Count;

static void awaitGo(void) {
  sem_wait(&Go);
  Count = 1;
  pthread_exit(&Count);
}

SCENARIO(joins) {
  sem_init(&Go, 0, 0);
  pthread_t Thread = start(awaitGo);
  assert(pthread_tryjoin_np(Thread, 0) == EBUSY);
  struct timespec Limit = after(CLOCK_REALTIME, 1);
  assert(pthread_timedjoin_np(Thread, 0, &Limit) == ETIMEDOUT);
  sem_post(&Go);
  void *Result = 0;
  while (pthread_tryjoin_np(Thread, &Result) == EBUSY) {
  }
  assert(Result == &Count && Count == 1);
  assert(pthread_join(pthread_self(), 0) == EDEADLK);
}

static _Thread_local int Own;

static void useStackAndPost(void) {
  int Local = 0;
  sscanf("1", "%d", &Local);
  Own = ++Local;
  sem_post(&Go);
}

// A later thread gets the stack and the pthread_t of an earlier one.
SCENARIO(detached) {
  sem_init(&Go, 0, 0);
  for (int Index = 0; Index < 4; ++Index)
    pthread_detach(start(useStackAndPost));
  for (int Index = 0; Index < 4; ++Index)
    sem_wait(&Go);
}

static pthread_key_t Key;
static pthread_once_t Once = PTHREAD_ONCE_INIT;

static void destroyValue(void *Value) {
  pthread_mutex_lock(&Mutex);
  ++Count;
  pthread_mutex_unlock(&Mutex);
  if (Value == &Key)
    pthread_setspecific(Key, &Once);
}
static void makeKey(void) { pthread_key_create(&Key, destroyValue); }
static void setValue(void) {
  pthread_once(&Once, makeKey);
  pthread_setspecific(Key, &Key);
}

SCENARIO(keys) {
  Count = 0;
  together(setValue, setValue);
  assert(Count == 4);
}

static void countCleanup(void *Unused) {
  (void)Unused;
  pthread_mutex_lock(&Mutex);
  ++Count;
  pthread_mutex_unlock(&Mutex);
}

static void block(void) {
  static atomic_int Way;
  int Ends[2];
  char Byte = 0;
  pthread_cleanup_push(countCleanup, 0);
  switch (Way++) {
  case 0:
    sem_wait(&Go);
    break;
  case 1:
    sleep(1000);
    break;
  case 2:
    assert(pipe(Ends) == 0 && read(Ends[0], &Byte, 1) < 0);
    break;
  case 3:
    pause();
    break;
  default:
    for (;;)
      pthread_testcancel();
  }
  pthread_cleanup_pop(0);
}

SCENARIO(cancellation) {
  sem_init(&Go, 0, 0);
  Count = 0;
  for (int Way = 0; Way < 5; ++Way) {
    pthread_t Thread = start(block);
    usleep(500);
    pthread_cancel(Thread);
    assert(join(Thread) == PTHREAD_CANCELED && Count == Way + 1);
  }
}

static atomic_long Turns;

static void computeForEver(void) {
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, 0);
  for (;;)
    ++Turns;
}

static void computeAfterCancel(void) {
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, 0);
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, 0);
  for (Turns = 1; Turns > 0;)
    sched_yield();
  pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, 0);
  for (;;)
    ++Turns;
}

SCENARIO(cancellationAnywhere) {
  for (int Round = 0; Round < 5; ++Round) {
    Turns = 0;
    pthread_t Thread = start(Round ? computeForEver : computeAfterCancel);
    while (Turns < Round || Turns == 0)
      sched_yield();
    pthread_cancel(Thread);
    Turns = 0;
    assert(join(Thread) == PTHREAD_CANCELED);
  }
}

static void *lockOnce(void *Unused) {
  countCleanup(0);
  return Unused;
}

SCENARIO(smallStack) {
  pthread_attr_t Kind;
  pthread_attr_init(&Kind);
  pthread_attr_setstacksize(&Kind, PTHREAD_STACK_MIN);
  pthread_t Thread;
  assert(pthread_create(&Thread, &Kind, lockOnce, 0) == 0);
  lockOnce(0);
  join(Thread);
}

static void visitEveryProcessor(void) {
  cpu_set_t Allowed, Chosen, Got;
  sched_getaffinity(0, sizeof Allowed, &Allowed);
  for (int Processor = 0; Processor < CPU_SETSIZE; ++Processor)
    if (CPU_ISSET(Processor, &Allowed)) {
      CPU_ZERO(&Chosen);
      CPU_SET(Processor, &Chosen);
      pthread_setaffinity_np(pthread_self(), sizeof Chosen, &Chosen);
      sched_getaffinity(0, sizeof Got, &Got);
      assert(CPU_EQUAL(&Got, &Chosen) && sched_getcpu() == Processor);
    }
}

SCENARIO(affinity) { join(start(visitEveryProcessor)); }

static void descend(int Depth, jmp_buf Top) {
  if (Depth == 0) {
    countCleanup(0);
    longjmp(Top, 1);
  }
  descend(Depth - 1, Top);
  abort();
}
static void jumpOut(void) {
  jmp_buf Top;
  if (!setjmp(Top))
    descend(1000, Top);
  countCleanup(0);
}

SCENARIO(deepCalls) { together(jumpOut, jumpOut); }

static ucontext_t Fiber, Host;

static void runFiber(void) {
  for (;;) {
    ++Count;
    swapcontext(&Fiber, &Host);
  }
}
static void resumeFiber(void) {
  pthread_mutex_lock(&Mutex);
  swapcontext(&Host, &Fiber);
  pthread_mutex_unlock(&Mutex);
}

SCENARIO(fiber) {
  static char Stack[1 << 16];
  Count = 0;
  getcontext(&Fiber);
  Fiber.uc_stack = (stack_t){Stack, 0, sizeof Stack};
  makecontext(&Fiber, runFiber, 0);
  together(resumeFiber, resumeFiber);
  together(resumeFiber, resumeFiber);
  assert(Count == 4);
}

static pthread_t MainThread;

static void outliveMain(void) {
  join(MainThread);
  assert(Count == -1);
}

SCENARIO(mainLeavesFirst) {
  MainThread = pthread_self();
  start(outliveMain);
  Count = -1;
  pthread_exit(0);
}

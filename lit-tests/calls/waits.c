// Condition variables, semaphores, barriers and one-time initialisation, as
// POSIX, C11 and the C++ libraries have them.
// glibc unwinds with libgcc_s, which must come before the unwinder of libc++.
// RUN: %same %s %t -lgcc_s -lstdc++ -lc++

#include "Inputs/calls.h"
#include <fcntl.h>
#include <limits.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/wait.h>
#include <threads.h>

static const struct timespec Past = {0, 0}, BeforeEpoch = {-1, 0},
                             Malformed = {0, 1000000000};
static pthread_mutex_t Mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_cond_t Condition;
static int Stage;

static void makeCondition(pthread_cond_t *Made, clockid_t Clock) {
  pthread_condattr_t Kind;
  pthread_condattr_init(&Kind);
  pthread_condattr_setclock(&Kind, Clock);
  assert(pthread_cond_init(Made, &Kind) == 0);
}

static bool hasPassed(clockid_t Clock, struct timespec Time) {
  struct timespec Now = after(Clock, 0);
  return Now.tv_sec != Time.tv_sec ? Now.tv_sec > Time.tv_sec
                                   : Now.tv_nsec >= Time.tv_nsec;
}

static void timeOut(pthread_cond_t *Unsignalled, clockid_t Clock) {
  struct timespec Soon = after(Clock, 2);
  int Result = 0;
  while ((Result = pthread_cond_timedwait(Unsignalled, &Mutex, &Soon)) == 0) {
  }
  SHOW(Result);
  SHOW(hasPassed(Clock, Soon));
}

static pthread_cond_t EarlyCondition;
static pthread_barrier_t EarlyBarrier;

// As in the constructor of a library, which runs before Impact starts.
static void initialiseEarly(void) {
  makeCondition(&EarlyCondition, CLOCK_MONOTONIC);
  pthread_barrier_init(&EarlyBarrier, 0, 2);
}
__attribute__((used, section(".preinit_array"))) static void (*Early)(void) =
    initialiseEarly;

SCENARIO(conditionClocks) {
  pthread_mutex_lock(&Mutex);
  timeOut(&EarlyCondition, CLOCK_MONOTONIC);
  makeCondition(&Condition, CLOCK_MONOTONIC);
  timeOut(&Condition, CLOCK_MONOTONIC);
  // The memory is used again without a call, as for a std::condition_variable.
  Condition = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
  timeOut(&Condition, CLOCK_REALTIME);
  pthread_mutex_unlock(&Mutex);
}

static void awaitStage(void) {
  pthread_mutex_lock(&Mutex);
  while (Stage == 0)
    assert(pthread_cond_wait(&Condition, &Mutex) == 0);
  pthread_mutex_unlock(&Mutex);
}

SCENARIO(conditions) {
  SHOW(pthread_cond_init(&Condition, 0));
  SHOW(pthread_cond_signal(&Condition));
  SHOW(pthread_cond_wait(&Condition, &Mutex));
  SHOW(pthread_cond_timedwait(&Condition, &Mutex, &Malformed));
  pthread_t Waiters[] = {start(awaitStage), start(awaitStage)};
  pthread_mutex_lock(&Mutex);
  SHOW(pthread_cond_timedwait(&EarlyCondition, &Mutex, &BeforeEpoch));
  SHOW(pthread_cond_clockwait(&EarlyCondition, &Mutex, CLOCK_REALTIME, &Past));
  SHOW(pthread_cond_clockwait(&Condition, &Mutex, CLOCK_BOOTTIME, &Past));
  Stage = 1;
  SHOW(pthread_cond_broadcast(&Condition));
  SHOW(pthread_mutex_unlock(&Mutex));
  join(Waiters[0]);
  join(Waiters[1]);
  SHOW(pthread_cond_destroy(&Condition));
}

static int valueOf(sem_t *Semaphore) {
  int Value = 0;
  assert(sem_getvalue(Semaphore, &Value) == 0);
  return Value;
}

static void takeEveryWay(sem_t *Semaphore) {
  SHOW(sem_timedwait(Semaphore, &Malformed));
  SHOW(sem_clockwait(Semaphore, CLOCK_BOOTTIME, &Past));
  SHOW(sem_trywait(Semaphore));
  SHOW(sem_timedwait(Semaphore, &BeforeEpoch));
  struct timespec Soon = after(CLOCK_MONOTONIC, 1);
  SHOW(sem_clockwait(Semaphore, CLOCK_MONOTONIC, &Soon));
  SHOW(valueOf(Semaphore));
}

SCENARIO(semaphores) {
  sem_t Semaphore;
  sem_init(&Semaphore, 0, 0);
  takeEveryWay(&Semaphore);
  sem_init(&Semaphore, 0, SEM_VALUE_MAX);
  SHOW(sem_post(&Semaphore));
  takeEveryWay(&Semaphore);
  SHOW(sem_post(&Semaphore));
  SHOW(sem_wait(&Semaphore));
  SHOW(sem_destroy(&Semaphore));
}

SCENARIO(namedSemaphores) {
  char Name[32];
  snprintf(Name, sizeof Name, "/impact-test-%d", getpid());
  SHOW(sem_open(Name, 0) == SEM_FAILED ? -1 : 0);
  sem_t *Named = sem_open(Name, O_CREAT | O_EXCL, 0600, 2);
  SHOW(sem_open(Name, 0) == Named);
  sem_unlink(Name);
  takeEveryWay(Named);
}

static atomic_int Chosen;

static void meet(void) {
  for (int Round = 0; Round < 3; ++Round)
    Chosen += pthread_barrier_wait(&EarlyBarrier) != 0;
}

SCENARIO(barriers) {
  together(meet, meet);
  SHOW(Chosen);
  SHOW(pthread_barrier_destroy(&EarlyBarrier));
  SHOW(pthread_barrier_init(&EarlyBarrier, 0, 0));
  SHOW(pthread_barrier_init(&EarlyBarrier, 0, 1));
  SHOW(pthread_barrier_wait(&EarlyBarrier));
  SHOW(pthread_barrier_destroy(&EarlyBarrier));
}

static pthread_once_t Once = PTHREAD_ONCE_INIT;
static int Calls;

static void countCall(void) { ++Calls; }
static void leaveThread(void) { pthread_exit(0); }
static void abandonOnce(void) { pthread_once(&Once, leaveThread); }
static void callOnce(void) { assert(pthread_once(&Once, countCall) == 0); }

SCENARIO(once) {
  join(start(abandonOnce));
  together(callOnce, callOnce);
  static once_flag Flag = ONCE_FLAG_INIT;
  call_once(&Flag, countCall);
  call_once(&Flag, countCall);
  SHOW(Calls);
}

static pthread_once_t SlowOnce = PTHREAD_ONCE_INIT;
static sem_t Begun, MayEnd;

static void pauseInRoutine(void) {
  sem_post(&Begun);
  sem_wait(&MayEnd);
}
static void callSlowOnce(void) { pthread_once(&SlowOnce, pauseInRoutine); }

SCENARIO(forkDuringOnce) {
  sem_init(&Begun, 0, 0);
  sem_init(&MayEnd, 0, 0);
  pthread_t Caller = start(callSlowOnce);
  sem_wait(&Begun);
  Calls = 0;
  if (fork() == 0) {
    pthread_once(&SlowOnce, countCall);
    _exit(Calls);
  }
  int Status = 0;
  wait(&Status);
  SHOW(WEXITSTATUS(Status));
  sem_post(&MayEnd);
  join(Caller);
}

static mtx_t StandardMutex;
static cnd_t StandardCondition;

static int tryHeldMutex(void *Unused) {
  (void)Unused;
  SHOW(mtx_trylock(&StandardMutex));
  SHOW(mtx_timedlock(&StandardMutex, &Past));
  SHOW(mtx_timedlock(&StandardMutex, &Malformed));
  SHOW(mtx_unlock(&StandardMutex));
  return -7;
}

static int advanceStage(void *Unused) {
  (void)Unused;
  mtx_lock(&StandardMutex);
  Stage = 2;
  SHOW(cnd_signal(&StandardCondition));
  SHOW(cnd_broadcast(&StandardCondition));
  return mtx_unlock(&StandardMutex);
}

static int doNothing(void *Unused) { return Unused != 0; }

SCENARIO(standardC) {
  SHOW(mtx_init(&StandardMutex, mtx_timed | mtx_recursive));
  cnd_init(&StandardCondition);
  // NOLINTNEXTLINE(bugprone-spuriously-wake-up-functions)
  SHOW(cnd_wait(&StandardCondition, &StandardMutex));
  SHOW(mtx_lock(&StandardMutex));
  SHOW(mtx_trylock(&StandardMutex));
  SHOW(mtx_unlock(&StandardMutex));
  thrd_t Thread = 0;
  int Result = 0;
  thrd_create(&Thread, tryHeldMutex, 0);
  SHOW(thrd_join(Thread, &Result));
  SHOW(Result);

  SHOW(cnd_timedwait(&StandardCondition, &StandardMutex, &Past));
  SHOW(cnd_timedwait(&StandardCondition, &StandardMutex, &Malformed));
  SHOW(thrd_create(&Thread, advanceStage, 0));
  while (Stage != 2)
    Result = cnd_wait(&StandardCondition, &StandardMutex);
  SHOW(Result);
  SHOW(mtx_unlock(&StandardMutex));
  SHOW(thrd_join(Thread, 0));
  cnd_destroy(&StandardCondition);
  mtx_destroy(&StandardMutex);

  SHOW(thrd_join(thrd_current(), 0));
  thrd_create(&Thread, doNothing, 0);
  SHOW(thrd_detach(Thread));
}

// What C++ compilers and libc++'s headers call.
int acquireGuard(uint64_t *Guard) __asm__("__cxa_guard_acquire");
void releaseGuard(uint64_t *Guard) __asm__("__cxa_guard_release");
void abortGuard(uint64_t *Guard) __asm__("__cxa_guard_abort");
void callOnceInLibrary(
    uint64_t *Flag, void *Argument,
    void (*Routine)(void *)) __asm__("_ZNSt3__111__call_onceERVmPvPFvS2_E");
void *makeCounters(long *Parties) __asm__(
    "_ZNSt3__134__construct_barrier_algorithm_baseERl");
bool arriveAtCounters(void *Counters, uint8_t Phase) __asm__(
    "_ZNSt3__131__arrive_barrier_algorithm_baseEPNS_24__barrier_algorithm_"
    "baseEh");

static void increment(void *Count) { ++*(int *)Count; }

SCENARIO(standardCxx) {
  static uint64_t Guard, Flag;
  SHOW(acquireGuard(&Guard));
  abortGuard(&Guard);
  SHOW(acquireGuard(&Guard));
  releaseGuard(&Guard);
  SHOW(acquireGuard(&Guard));
  SHOW(Guard & 0xff);

  int Count = 0;
  callOnceInLibrary(&Flag, &Count, increment);
  callOnceInLibrary(&Flag, &Count, increment);
  SHOW(Count);
  SHOW(Flag);

  long Parties = 2;
  void *Counters = makeCounters(&Parties);
  SHOW(arriveAtCounters(Counters, 0));
  SHOW(arriveAtCounters(Counters, 0));
}

// Primitives in memory that a parent shares with its child.
// RUN: %same %s %t

#include "Inputs/calls.h"
#include <linux/futex.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <sys/wait.h>

static struct Memory {
  pthread_mutex_t Mutex;
  pthread_cond_t Condition;
  pthread_rwlock_t Table;
  pthread_spinlock_t Spin;
  pthread_barrier_t Barrier;
  sem_t Semaphore;
  atomic_int Word;
  int Value;
} * Shared;

static void prepare(void *Memory) {
  Shared = Memory;
  pthread_mutexattr_t MutexKind;
  pthread_mutexattr_init(&MutexKind);
  pthread_mutexattr_setpshared(&MutexKind, PTHREAD_PROCESS_SHARED);
  pthread_mutexattr_setrobust(&MutexKind, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&Shared->Mutex, &MutexKind);
  pthread_condattr_t ConditionKind;
  pthread_condattr_init(&ConditionKind);
  pthread_condattr_setpshared(&ConditionKind, PTHREAD_PROCESS_SHARED);
  pthread_cond_init(&Shared->Condition, &ConditionKind);
  pthread_rwlockattr_t TableKind;
  pthread_rwlockattr_init(&TableKind);
  pthread_rwlockattr_setpshared(&TableKind, PTHREAD_PROCESS_SHARED);
  pthread_rwlock_init(&Shared->Table, &TableKind);
  pthread_barrierattr_t BarrierKind;
  pthread_barrierattr_init(&BarrierKind);
  pthread_barrierattr_setpshared(&BarrierKind, PTHREAD_PROCESS_SHARED);
  pthread_barrier_init(&Shared->Barrier, &BarrierKind, 3);
  pthread_spin_init(&Shared->Spin, PTHREAD_PROCESS_SHARED);
  sem_init(&Shared->Semaphore, 1, 0);
}

static void mapAndPrepare(void) {
  void *Memory =
      mmap(0, sizeof *Shared, PROT_NONE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  mprotect(Memory, sizeof *Shared, PROT_READ | PROT_WRITE);
  prepare(Memory);
}

static void inChild(void (*Body)(void)) {
  if (fork() == 0) {
    Body();
    _exit(0);
  }
}

static void showChildStatus(void) {
  int Status = 0;
  wait(&Status);
  SHOW(Status);
}

static int lockMutex(void) { return pthread_mutex_lock(&Shared->Mutex); }
static int unlockMutex(void) { return pthread_mutex_unlock(&Shared->Mutex); }
static int lockSpin(void) { return pthread_spin_lock(&Shared->Spin); }
static int unlockSpin(void) { return pthread_spin_unlock(&Shared->Spin); }
static int readTable(void) { return pthread_rwlock_rdlock(&Shared->Table); }
static int writeTable(void) { return pthread_rwlock_wrlock(&Shared->Table); }
static int unlockTable(void) { return pthread_rwlock_unlock(&Shared->Table); }

/// Each process waits once for the other. The child's copy of the runtime has
/// seen the parent's first acquisition as its own.
static void takeTurns(int (*InParent)(void), int (*InChild)(void),
                      int (*Unlock)(void)) {
  InParent();
  if (fork() == 0) {
    sem_post(&Shared->Semaphore);
    InChild();
    sem_post(&Shared->Semaphore);
    usleep(2000);
    Shared->Value *= 2;
    _exit(Unlock());
  }
  sem_wait(&Shared->Semaphore);
  usleep(2000);
  ++Shared->Value;
  Unlock();
  sem_wait(&Shared->Semaphore);
  SHOW(InParent());
  SHOW(Shared->Value);
  Unlock();
  showChildStatus();
}

SCENARIO(locks) {
  mapAndPrepare();
  takeTurns(lockMutex, lockMutex, unlockMutex);
  takeTurns(lockSpin, lockSpin, unlockSpin);
  takeTurns(readTable, writeTable, unlockTable);
  takeTurns(writeTable, writeTable, unlockTable);
}

static void dieWithMutex(void) {
  lockMutex();
  sem_post(&Shared->Semaphore);
  while (!Shared->Word)
    usleep(100);
}

SCENARIO(holderDies) {
  int Segment = shmget(IPC_PRIVATE, sizeof *Shared, 0600);
  prepare(shmat(Segment, 0, 0));
  shmctl(Segment, IPC_RMID, 0);
  inChild(dieWithMutex);
  sem_wait(&Shared->Semaphore);
  struct timespec Soon = after(CLOCK_REALTIME, 2);
  SHOW(pthread_mutex_timedlock(&Shared->Mutex, &Soon));
  Shared->Word = 1;
  SHOW(lockMutex());
  SHOW(unlockMutex());
  showChildStatus();
  SHOW(shmdt(Shared));
}

static void awaitValue(void) {
  lockMutex();
  while (!Shared->Value)
    pthread_cond_wait(&Shared->Condition, &Shared->Mutex);
  unlockMutex();
}

static void awaitWord(void) {
  while (!Shared->Word)
    syscall(SYS_futex, &Shared->Word, FUTEX_WAIT, 0, 0, 0, 0);
}

static void wakeParent(void) {
  usleep(2000);
  lockMutex();
  Shared->Value = 1;
  Shared->Word = 1;
  pthread_cond_signal(&Shared->Condition);
  unlockMutex();
  syscall(SYS_futex, &Shared->Word, FUTEX_WAKE, 1, 0, 0, 0);
}

SCENARIO(waitsBeginBeforeFork) {
  mapAndPrepare();
  pthread_t Waiters[] = {start(awaitValue), start(awaitWord)};
  usleep(2000);
  inChild(wakeParent);
  join(Waiters[0]);
  join(Waiters[1]);
  showChildStatus();
}

static int Message;

static void meet(void) {
  Shared->Word += pthread_barrier_wait(&Shared->Barrier) != 0;
}
static void meetTwice(void) {
  meet();
  meet();
}
static void sendAndReceive(void) {
  Message = 1;
  meetTwice();
  assert(Message == 2);
}

SCENARIO(barrier) {
  mapAndPrepare();
  inChild(meetTwice);
  pthread_t Sender = start(sendAndReceive);
  meet();
  SHOW(Message++);
  meet();
  SHOW(pthread_barrier_destroy(&Shared->Barrier));
  join(Sender);
  showChildStatus();
  SHOW(Shared->Word);
}

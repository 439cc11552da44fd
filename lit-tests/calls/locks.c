// Mutexes, spin locks and read-write locks.
// RUN: %same %s %t

#include "Inputs/calls.h"

static const struct timespec Past = {0, 0}, BeforeEpoch = {-1, 0},
                             Malformed = {0, -1};
static pthread_mutex_t Mutex;

static void makeMutex(int Type, int Protocol, int Robustness) {
  printf("type %d, protocol %d, robustness %d\n", Type, Protocol, Robustness);
  pthread_mutexattr_t Kind;
  pthread_mutexattr_init(&Kind);
  pthread_mutexattr_settype(&Kind, Type);
  pthread_mutexattr_setprotocol(&Kind, Protocol);
  pthread_mutexattr_setrobust(&Kind, Robustness);
  SHOW(pthread_mutex_init(&Mutex, &Kind));
}

static void forEachMutex(int Robustness, void (*Use)(int Type)) {
  int Types[] = {PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_RECURSIVE,
                 PTHREAD_MUTEX_ERRORCHECK};
  for (int Index = 0; Index < 6; ++Index) {
    makeMutex(Types[Index % 3],
              Index < 3 ? PTHREAD_PRIO_NONE : PTHREAD_PRIO_INHERIT, Robustness);
    Use(Types[Index % 3]);
    SHOW(pthread_mutex_destroy(&Mutex));
  }
}

static void failToLock(void) {
  struct timespec Soon = after(CLOCK_MONOTONIC, 1);
  SHOW(pthread_mutex_trylock(&Mutex));
  SHOW(pthread_mutex_timedlock(&Mutex, &Past));
  SHOW(pthread_mutex_timedlock(&Mutex, &Malformed));
  SHOW(pthread_mutex_clocklock(&Mutex, CLOCK_MONOTONIC, &Soon));
}

static void failToUnlock(void) { SHOW(pthread_mutex_unlock(&Mutex)); }

static void lockAgain(int Type) {
  SHOW(pthread_mutex_timedlock(&Mutex, &Past));
  SHOW(pthread_mutex_trylock(&Mutex));
  if (Type != PTHREAD_MUTEX_NORMAL)
    SHOW(pthread_mutex_lock(&Mutex));
  for (int Count = 0; Type == PTHREAD_MUTEX_RECURSIVE && Count < 3; ++Count)
    SHOW(pthread_mutex_unlock(&Mutex));
}

static void useMutex(int Type) {
  SHOW(pthread_mutex_clocklock(&Mutex, CLOCK_BOOTTIME, &Past));
  SHOW(pthread_mutex_timedlock(&Mutex, &Malformed));
  join(start(failToLock));
  if (Type != PTHREAD_MUTEX_NORMAL)
    join(start(failToUnlock));
  lockAgain(Type);
  SHOW(pthread_mutex_unlock(&Mutex));
}

SCENARIO(mutexes) {
  forEachMutex(PTHREAD_MUTEX_STALLED, useMutex);
  forEachMutex(PTHREAD_MUTEX_ROBUST, useMutex);
  makeMutex(PTHREAD_MUTEX_NORMAL, PTHREAD_PRIO_PROTECT, PTHREAD_MUTEX_ROBUST);
}

static void lockOnly(void) { SHOW(pthread_mutex_lock(&Mutex)); }

static void recover(int Type) {
  join(start(lockOnly));
  join(start(lockOnly));
  SHOW(pthread_mutex_trylock(&Mutex));
  join(start(failToLock));
  join(start(failToUnlock));
  lockAgain(Type);
  SHOW(pthread_mutex_consistent(&Mutex));
  SHOW(pthread_mutex_unlock(&Mutex));
  SHOW(pthread_mutex_lock(&Mutex));
  SHOW(pthread_mutex_unlock(&Mutex));
}

static void beRefused(void) {
  assert(pthread_mutex_lock(&Mutex) == ENOTRECOVERABLE);
}

static void giveUp(int Type) {
  (void)Type;
  join(start(lockOnly));
  SHOW(pthread_mutex_lock(&Mutex));
  // Only one, since glibc can leave a second waiter asleep.
  pthread_t Waiter = start(beRefused);
  SHOW(pthread_mutex_unlock(&Mutex));
  join(Waiter);
  SHOW(pthread_mutex_lock(&Mutex));
  SHOW(pthread_mutex_timedlock(&Mutex, &Past));
  SHOW(pthread_mutex_unlock(&Mutex));
  SHOW(pthread_mutex_trylock(&Mutex));
}

SCENARIO(robustMutexes) {
  forEachMutex(PTHREAD_MUTEX_ROBUST, recover);
  forEachMutex(PTHREAD_MUTEX_ROBUST, giveUp);
}

static pthread_cond_t Condition = PTHREAD_COND_INITIALIZER;

static void signalAndDie(void) {
  pthread_mutex_lock(&Mutex);
  pthread_cond_signal(&Condition);
}

static int waitUntilRefused(void) {
  int Result = 0;
  while ((Result = pthread_cond_wait(&Condition, &Mutex)) == 0) {
  }
  return Result;
}

SCENARIO(robustMutexInWait) {
  makeMutex(PTHREAD_MUTEX_NORMAL, PTHREAD_PRIO_NONE, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_lock(&Mutex);
  pthread_t Holder = start(signalAndDie);
  SHOW(waitUntilRefused());
  join(Holder);
  // This wait unlocks the mutex while it is inconsistent.
  SHOW(pthread_cond_timedwait(&Condition, &Mutex, &Past));
  SHOW(pthread_mutex_unlock(&Mutex));
  SHOW(pthread_mutex_destroy(&Mutex));
}

SCENARIO(spinLock) {
  pthread_spinlock_t Lock = 0;
  pthread_spin_init(&Lock, PTHREAD_PROCESS_PRIVATE);
  SHOW(pthread_spin_lock(&Lock));
  SHOW(pthread_spin_trylock(&Lock));
  SHOW(pthread_spin_unlock(&Lock));
  SHOW(pthread_spin_trylock(&Lock));
  SHOW(pthread_spin_unlock(&Lock));
  SHOW(pthread_spin_destroy(&Lock));
}

static pthread_rwlock_t Table;

static void makeTable(int Preference) {
  pthread_rwlockattr_t Kind;
  pthread_rwlockattr_init(&Kind);
  pthread_rwlockattr_setkind_np(&Kind, Preference);
  SHOW(pthread_rwlock_init(&Table, &Kind));
}

static int unlocking(int Result) {
  if (Result == 0)
    assert(pthread_rwlock_unlock(&Table) == 0);
  return Result;
}

static void askEveryWay(void) {
  SHOW(unlocking(pthread_rwlock_tryrdlock(&Table)));
  SHOW(unlocking(pthread_rwlock_trywrlock(&Table)));
  SHOW(unlocking(pthread_rwlock_timedrdlock(&Table, &Past)));
  SHOW(unlocking(pthread_rwlock_timedwrlock(&Table, &BeforeEpoch)));
  SHOW(unlocking(pthread_rwlock_timedrdlock(&Table, &Malformed)));
  SHOW(unlocking(pthread_rwlock_timedwrlock(&Table, &Malformed)));
  struct timespec Soon = after(CLOCK_MONOTONIC, 1);
  SHOW(unlocking(pthread_rwlock_clockwrlock(&Table, CLOCK_MONOTONIC, &Soon)));
  // A writer that has timed out keeps no reader out.
  SHOW(unlocking(pthread_rwlock_clockrdlock(&Table, CLOCK_MONOTONIC, &Soon)));
  SHOW(unlocking(pthread_rwlock_clockrdlock(&Table, CLOCK_BOOTTIME, &Soon)));
  SHOW(unlocking(pthread_rwlock_clockwrlock(&Table, CLOCK_BOOTTIME, &Soon)));
}

SCENARIO(readWriteLocks) {
  for (int Preference = 0; Preference < 3; ++Preference) {
    makeTable(Preference);
    askEveryWay();
    SHOW(pthread_rwlock_rdlock(&Table));
    join(start(askEveryWay));
    SHOW(pthread_rwlock_unlock(&Table));
    SHOW(pthread_rwlock_wrlock(&Table));
    join(start(askEveryWay));
    askEveryWay();
    SHOW(pthread_rwlock_rdlock(&Table));
    SHOW(pthread_rwlock_wrlock(&Table));
    SHOW(pthread_rwlock_unlock(&Table));
    SHOW(pthread_rwlock_destroy(&Table));
  }
}

static int Entry;

static void writeEntry(void) {
  pthread_rwlock_wrlock(&Table);
  ++Entry;
  pthread_rwlock_unlock(&Table);
}

static void readEntry(void) {
  pthread_rwlock_rdlock(&Table);
  SHOW(Entry);
  pthread_rwlock_unlock(&Table);
}

static void letWriterGoFirst(void) {
  pthread_rwlock_rdlock(&Table);
  pthread_t Writer = start(writeEntry);
  while (unlocking(pthread_rwlock_tryrdlock(&Table)) == 0) {
  }
  join(start(askEveryWay));
  pthread_t Reader = start(readEntry);
  pthread_rwlock_unlock(&Table);
  join(Writer);
  join(Reader);
  SHOW(pthread_rwlock_destroy(&Table));
}

SCENARIO(writerPreference) {
  makeTable(PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
  letWriterGoFirst();
  Table = (pthread_rwlock_t)PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
  letWriterGoFirst();
}

// In glibc, the kind that only says "prefer writers" still lets a reader pass.
SCENARIO(readerPassesWriter) {
  for (int Preference = 0; Preference < 2; ++Preference) {
    makeTable(Preference);
    pthread_rwlock_rdlock(&Table);
    pthread_t Writer = start(writeEntry);
    usleep(1000);
    readEntry();
    pthread_rwlock_unlock(&Table);
    join(Writer);
  }
}

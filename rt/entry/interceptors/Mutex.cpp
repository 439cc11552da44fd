// Mutexes and spin locks.
#include "entry/interceptors/Mutex.h"

#include "engine/Quick.h"
#include "entry/startup/EarlyLocks.h"

#include <linux/futex.h>

IMPACT_REAL(int, pthread_mutex_lock, pthread_mutex_t *);
IMPACT_REAL(int, pthread_mutex_trylock, pthread_mutex_t *);
IMPACT_REAL(int, pthread_mutex_clocklock, pthread_mutex_t *, clockid_t,
            const timespec *);
IMPACT_REAL(int, pthread_mutex_unlock, pthread_mutex_t *);
IMPACT_REAL(int, pthread_spin_lock, pthread_spinlock_t *);
IMPACT_REAL(int, pthread_spin_trylock, pthread_spinlock_t *);

namespace impact::rt {
namespace {

// glibc's bits in a mutex's kind.
constexpr int MutexTypeMask = 3, RobustMutex = 16, InheritingMutex = 32,
              SharedMutex = 128;

int typeOf(const pthread_mutex_t *Mutex) {
  return Mutex->__data.__kind & MutexTypeMask;
}

bool mutexIsFree(const Wait &Until) {
  const auto &Mutex =
      static_cast<const pthread_mutex_t *>(Until.Subject)->__data;
  int Word = loadRelaxed(Mutex.__lock);
  if (!(Mutex.__kind & RobustMutex))
    // The high bits of a priority-ceiling mutex hold the ceiling.
    return (Mutex.__kind & InheritingMutex ? Word : Word & 3) == 0;
  // The kernel tells of a dead holder only after the next thread is chosen.
  const auto &Record = *reinterpret_cast<const SyncObject *>(Until.Value);
  return (Word & FUTEX_TID_MASK) == 0 ||
         (Record.Depth > 0 && Evidence->Threads[Record.Holder.Thread].State ==
                                  format::ThreadRecord::Finished);
}

bool ownsMutex(const Thread &Self, const pthread_mutex_t *Mutex) {
  return loadRelaxed(Mutex->__data.__owner) == Self.record().SystemId;
}

bool checksOwner(const pthread_mutex_t *Mutex) {
  return typeOf(Mutex) == PTHREAD_MUTEX_RECURSIVE ||
         typeOf(Mutex) == PTHREAD_MUTEX_ERRORCHECK ||
         Mutex->__data.__kind & (RobustMutex | InheritingMutex);
}

int lockForReal(pthread_mutex_t *Mutex, Deadline Limit) {
  return Limit.Time
             ? REAL(pthread_mutex_clocklock)(Mutex, Limit.Clock, Limit.Time)
             : REAL(pthread_mutex_lock)(Mutex);
}

int lockSpinLock(pthread_spinlock_t *Lock, bool IsTry) {
  auto Try = [&] { return REAL(pthread_spin_trylock)(Lock); };
  auto Block = [&](const timespec *) { return REAL(pthread_spin_lock)(Lock); };
  Thread *Self = enterRuntime();
  if (!Self)
    return IsTry ? Try() : Block(nullptr);
  auto IsFree = [](const Wait &Until) {
    return loadRelaxed(*static_cast<const int *>(Until.Subject)) > 0;
  };
  Operation Taking = operationOn(*Self, Action::Lock, Lock);
  int Result = acquire(*Self, Taking, {IsFree, {}, IsTry}, Try, Block);
  commit(*Self, Taking);
  return Result;
}

} // namespace

int lockMutex(pthread_mutex_t *Mutex, Deadline Limit, bool IsTry) {
  Thread *Self = enterRuntime();
  if (!Self)
    return noteEarlyOwner(Mutex->__data.__owner,
                          IsTry ? REAL(pthread_mutex_trylock)(Mutex)
                                : lockForReal(Mutex, Limit));
  if (!KeepsDetails && !checksOwner(Mutex) &&
      REAL(pthread_mutex_trylock)(Mutex) == 0)
    return commitQuickLock(*Self, addressOf(Mutex)), 0;
  Operation Taking = operationOn(*Self, Action::Lock, Mutex);
  Taking.Reentrant = typeOf(Mutex) == PTHREAD_MUTEX_RECURSIVE;
  bool NeverBlocks =
      (Taking.Reentrant || typeOf(Mutex) == PTHREAD_MUTEX_ERRORCHECK) &&
      ownsMutex(*Self, Mutex);
  bool IsShared = Mutex->__data.__kind & SharedMutex && HasSharedMemory;
  int Result = acquire(
      *Self, Taking,
      {NeverBlocks ? nullptr : mutexIsFree, Limit, IsTry,
       uint8_t(IsShared ? Wait::Outside : 0)},
      [&] { return REAL(pthread_mutex_trylock)(Mutex); },
      [&](const timespec *Time) {
        return lockForReal(Mutex, {Time, Limit.Clock});
      });
  commit(*Self, Taking);
  return Result;
}

bool announceUnlock(Thread &Self, pthread_mutex_t *Mutex, bool IsPartOfWait) {
  Operation Release = operationOn(Self, Action::Unlock, Mutex);
  Release.IsPartOfWait = IsPartOfWait;
  approach(Self, Release);
  // It may have been locked before the run began.
  bool Owns = ownsMutex(Self, Mutex);
  bool Refused =
      !Owns && checksOwner(Mutex) &&
      !(Mutex->__data.__kind & RobustMutex && Release.Sync->Depth > 0 &&
        Release.Sync->Holder.Thread == Self.Index);
  Release.Checked = Owns || Refused;
  Release.Flags |= Refused ? Event::Failed : 0;
  commit(Self, Release);
  return !Refused;
}

void announceRelock(Thread &Self, pthread_mutex_t *Mutex) {
  Operation Taking = operationOn(Self, Action::Lock, Mutex);
  Taking.Reentrant = typeOf(Mutex) == PTHREAD_MUTEX_RECURSIVE;
  perform(Self, Taking);
}

int unlockUnannounced(pthread_mutex_t *Mutex) {
  return REAL(pthread_mutex_unlock)(Mutex);
}

int unlockMutex(pthread_mutex_t *Mutex) {
  Thread *Self = enterRuntime();
  if (!Self)
    return noteEarlyOwner(Mutex->__data.__owner, unlockUnannounced(Mutex));
  if (KeepsDetails || !commitQuickUnlock(*Self, addressOf(Mutex)))
    announceUnlock(*Self, Mutex, false);
  return unlockUnannounced(Mutex);
}

void announceLifetime(Action What, const volatile void *Object, bool InUse) {
  Thread *Self = enterRuntime();
  if (!Self)
    return;
  Operation Step = operationOn(*Self, What, Object);
  // A thread may start afresh with what only it has used, as after a fork.
  auto IsOwn = [&] {
    return Step.Sync->Sleepers == 0 && Step.Sync->Readers == 0 &&
           Step.Sync->Holder.Thread == Self->Index;
  };
  bool WasIdle = Step.Sync->Depth == 0;
  approach(*Self, Step);
  Step.Checked = (!InUse && !WasIdle) ||
                 (What == Action::Initialise && IsOwn()) ||
                 (Step.Sync->Depth > 0 &&
                  Evidence->Threads[Step.Sync->Holder.Thread].State ==
                      format::ThreadRecord::Finished);
  commit(*Self, Step);
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(int, pthread_mutex_lock, pthread_mutex_t *Mutex) {
  return lockMutex(Mutex);
}

IMPACT_REPLACEMENT(int, pthread_mutex_trylock, pthread_mutex_t *Mutex) {
  return lockMutex(Mutex, {}, /*IsTry=*/true);
}

IMPACT_REPLACEMENT(int, pthread_mutex_timedlock, pthread_mutex_t *Mutex,
                   const timespec *Time) {
  return lockMutex(Mutex, {Time});
}

IMPACT_REPLACEMENT(int, pthread_mutex_clocklock, pthread_mutex_t *Mutex,
                   clockid_t Clock, const timespec *Time) {
  return lockMutex(Mutex, {Time, Clock});
}

IMPACT_REPLACEMENT(int, pthread_mutex_unlock, pthread_mutex_t *Mutex) {
  return unlockMutex(Mutex);
}

IMPACT_INTERCEPTOR(int, pthread_mutex_init, pthread_mutex_t *Mutex,
                   const pthread_mutexattr_t *Attributes) {
  announceLifetime(Action::Initialise, Mutex, Mutex->__data.__lock != 0);
  return REAL(pthread_mutex_init)(Mutex, Attributes);
}

IMPACT_INTERCEPTOR(int, pthread_mutex_destroy, pthread_mutex_t *Mutex) {
  announceLifetime(Action::Destroy, Mutex, Mutex->__data.__lock != 0);
  return REAL(pthread_mutex_destroy)(Mutex);
}

IMPACT_REPLACEMENT(int, pthread_spin_lock, pthread_spinlock_t *Lock) {
  return lockSpinLock(Lock, false);
}

IMPACT_REPLACEMENT(int, pthread_spin_trylock, pthread_spinlock_t *Lock) {
  return lockSpinLock(Lock, true);
}

IMPACT_INTERCEPTOR(int, pthread_spin_unlock, pthread_spinlock_t *Lock) {
  if (Thread *Self = enterRuntime()) {
    Operation Release = operationOn(*Self, Action::Unlock, Lock);
    // Nothing says who has a spin lock that was taken before the run began.
    Release.Checked = Release.Sync->Latest.Where == 0 && *Lock <= 0;
    perform(*Self, Release);
  }
  return REAL(pthread_spin_unlock)(Lock);
}

// Mutexes and spin locks.
#include "entry/interceptors/Mutex.h"

#include "engine/native/FastPaths.h"
#include "engine/serial/SkimmedSteps.h"
#include "entry/startup/EarlyLocks.h"

IMPACT_REAL(int, pthread_mutex_lock, pthread_mutex_t *);
IMPACT_REAL(int, pthread_mutex_trylock, pthread_mutex_t *);
IMPACT_REAL(int, pthread_mutex_clocklock, pthread_mutex_t *, clockid_t,
            const timespec *);
IMPACT_REAL(int, pthread_mutex_unlock, pthread_mutex_t *);
IMPACT_REAL(int, pthread_spin_lock, pthread_spinlock_t *);
IMPACT_REAL(int, pthread_spin_trylock, pthread_spinlock_t *);

namespace impact::rt {
namespace {

bool mutexIsFree(const Wait &Until) {
  const auto *Mutex = static_cast<const pthread_mutex_t *>(Until.Subject);
  if (glibc::isFree(Mutex) || glibc::isDestroyed(Mutex))
    return true;
  // A robust mutex whose holder has ended counts as free. The kernel frees it
  // only when the holder's thread is gone, which is after the next task is
  // chosen.
  const LockState &Lock =
      reinterpret_cast<const SyncObject *>(Until.Value)->Lock;
  return glibc::isRobust(Mutex) && Lock.Depth > 0 &&
         Tasks.hasEnded(Lock.Holder.Thread);
}

bool ownsMutex(const Task &Self, pthread_mutex_t *Mutex) {
  return glibc::isHeldBy(Mutex, Self.Thread->SystemId);
}

int lockForReal(pthread_mutex_t *Mutex, Deadline Limit) {
  return Limit.Time
             ? REAL(pthread_mutex_clocklock)(Mutex, Limit.Clock, Limit.Time)
             : REAL(pthread_mutex_lock)(Mutex);
}

/// Tries the mutex on behalf of a call that may wait. glibc's try leaves an
/// unrecoverable mutex locked for good, which the program's call would not. So
/// a robust mutex is tried with a deadline that has passed.
int tryBeforeWaiting(pthread_mutex_t *Mutex) {
  if (!glibc::isRobust(Mutex))
    return REAL(pthread_mutex_trylock)(Mutex);
  timespec LongAgo{};
  int Result = lockForReal(Mutex, {&LongAgo});
  return Result == ETIMEDOUT ? EBUSY : Result;
}

int lockSpinLock(pthread_spinlock_t *Lock, bool IsTry) {
  auto Try = [&] { return REAL(pthread_spin_trylock)(Lock); };
  auto Block = [&](const timespec *) { return REAL(pthread_spin_lock)(Lock); };
  Task *Self = enterRuntime();
  if (!Self)
    return IsTry ? Try() : Block(nullptr);
  auto IsFree = [](const Wait &Until) {
    return glibc::isFree(
        static_cast<const pthread_spinlock_t *>(Until.Subject));
  };
  Operation Taking = operationOnPrimitive(*Self, Action::Lock, Lock);
  Acquisition How{IsFree, {}, IsTry};
  // glibc ignores whether a spin lock is marked as process-shared.
  if (ThisProcess.SharedMemory.contains(Lock))
    How.Flags = Wait::Outside;
  int Result = acquire(*Self, Taking, How, Try, Block);
  commit(*Self, Taking);
  return Result;
}

} // namespace

int lockMutex(pthread_mutex_t *Mutex, Deadline Limit, bool IsTry) {
  Task *Self = enterRuntime();
  if (!Self)
    return noteEarlyOwner(glibc::ownerOf(Mutex),
                          IsTry ? REAL(pthread_mutex_trylock)(Mutex)
                                : lockForReal(Mutex, Limit));
  if (!Settings.AvoidsFastPaths && !glibc::checksOwner(Mutex) &&
      REAL(pthread_mutex_trylock)(Mutex) == 0)
    return commitFastLock(*Self, addressOf(Mutex), IsTry), 0;
  if (maySkimStep() && !glibc::checksOwner(Mutex) && glibc::isFree(Mutex) &&
      !isSharedPrimitive(Mutex) && skimLock(*Self, addressOf(Mutex), IsTry))
    return REAL(pthread_mutex_lock)(Mutex);
  Operation Taking = operationOnPrimitive(*Self, Action::Lock, Mutex);
  Taking.Reentrant = glibc::typeOf(Mutex) == PTHREAD_MUTEX_RECURSIVE;
  bool NeverBlocks =
      (Taking.Reentrant || glibc::typeOf(Mutex) == PTHREAD_MUTEX_ERRORCHECK) &&
      ownsMutex(*Self, Mutex);
  int Result = acquire(
      *Self, Taking,
      {NeverBlocks ? nullptr : mutexIsFree, Limit, IsTry,
       uint8_t(isSharedPrimitive(Mutex) ? Wait::Outside : 0)},
      [&] {
        return IsTry ? REAL(pthread_mutex_trylock)(Mutex)
                     : tryBeforeWaiting(Mutex);
      },
      [&](const timespec *Time) {
        return lockForReal(Mutex, {Time, Limit.Clock});
      });
  Taking.FindsDestroyed = Result == EINVAL && glibc::isDestroyed(Mutex);
  commit(*Self, Taking);
  return Result;
}

bool announceUnlock(Task &Self, pthread_mutex_t *Mutex, bool IsPartOfWait) {
  Operation Release = operationOnPrimitive(Self, Action::Unlock, Mutex);
  Release.IsPartOfWait = IsPartOfWait;
  approach(Self, Release);
  // Ask the real mutex for its owner, since it may have been locked before the
  // run began.
  bool Owns = ownsMutex(Self, Mutex);
  bool Refused = !Owns && glibc::checksOwner(Mutex);
  Release.FindsDestroyed = glibc::isDestroyed(Mutex);
  Release.IsWellDefined = (Owns || Refused) && !Release.FindsDestroyed;
  Release.Flags |= Refused ? Event::Failed : 0;
  commit(Self, Release);
  return !Refused;
}

void announceRelock(Task &Self, pthread_mutex_t *Mutex) {
  Operation Taking = operationOnPrimitive(Self, Action::Lock, Mutex);
  // A robust mutex may have become unrecoverable during the wait.
  if (glibc::isRobust(Mutex) && !ownsMutex(Self, Mutex))
    Taking.Flags |= Event::Failed;
  Taking.Reentrant = glibc::typeOf(Mutex) == PTHREAD_MUTEX_RECURSIVE;
  perform(Self, Taking);
}

int unlockUnannounced(pthread_mutex_t *Mutex) {
  return REAL(pthread_mutex_unlock)(Mutex);
}

int unlockMutex(pthread_mutex_t *Mutex) {
  Task *Self = enterRuntime();
  if (!Self)
    return noteEarlyOwner(glibc::ownerOf(Mutex), unlockUnannounced(Mutex));
  if (Settings.AvoidsFastPaths
          ? !maySkimStep() || !skimUnlock(*Self, addressOf(Mutex))
          : !commitFastUnlock(*Self, addressOf(Mutex)))
    announceUnlock(*Self, Mutex, false);
  return unlockUnannounced(Mutex);
}

void announceLifetime(Action What, const volatile void *Object, bool InUse) {
  Task *Self = enterRuntime();
  if (!Self)
    return;
  Operation Step = operationOnPrimitive(*Self, What, Object);
  // It is no misuse for a task to initialise again what only it is using, as
  // the child of a fork does.
  auto IsOwn = [&] {
    return Step.Sync->Queue.Sleepers == 0 && Step.Sync->Lock.Readers == 0 &&
           Step.Sync->Lock.Holder.Thread == Self->Index;
  };
  bool WasIdle = Step.Sync->Lock.Depth == 0;
  approach(*Self, Step);
  Step.IsWellDefined = (!InUse && !WasIdle) ||
                       (What == Action::Initialise && IsOwn()) ||
                       (Step.Sync->Lock.Depth > 0 &&
                        Tasks.hasEnded(Step.Sync->Lock.Holder.Thread));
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
  // A wrong clock is refused at once, but a wrong time only if the call waits.
  if (timespec Valid{}; !Deadline{&Valid, Clock}.isValid())
    return REAL(pthread_mutex_clocklock)(Mutex, Clock, Time);
  return lockMutex(Mutex, {Time, Clock});
}

IMPACT_REPLACEMENT(int, pthread_mutex_unlock, pthread_mutex_t *Mutex) {
  return unlockMutex(Mutex);
}

IMPACT_REPLACEMENT(int, pthread_mutex_init, pthread_mutex_t *Mutex,
                   const pthread_mutexattr_t *Attributes) {
  announceLifetime(Action::Initialise, Mutex, glibc::looksLocked(Mutex));
  return REAL(pthread_mutex_init)(Mutex, Attributes);
}

IMPACT_INTERCEPTOR(int, pthread_mutex_destroy, pthread_mutex_t *Mutex) {
  announceLifetime(Action::Destroy, Mutex, glibc::looksLocked(Mutex));
  return REAL(pthread_mutex_destroy)(Mutex);
}

IMPACT_REPLACEMENT(int, pthread_spin_lock, pthread_spinlock_t *Lock) {
  return lockSpinLock(Lock, false);
}

IMPACT_REPLACEMENT(int, pthread_spin_trylock, pthread_spinlock_t *Lock) {
  return lockSpinLock(Lock, true);
}

IMPACT_INTERCEPTOR(int, pthread_spin_unlock, pthread_spinlock_t *Lock) {
  if (Task *Self = enterRuntime()) {
    Operation Release = operationOnPrimitive(*Self, Action::Unlock, Lock);
    // A spin lock has no owner field, so the unlock of one that was taken
    // before the run began cannot be checked.
    Release.IsWellDefined =
        Release.Sync->Latest.Where == 0 && !glibc::isFree(Lock);
    perform(*Self, Release);
  }
  return REAL(pthread_spin_unlock)(Lock);
}

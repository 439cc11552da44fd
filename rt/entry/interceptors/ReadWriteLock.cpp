// Read-write locks. If a lock prefers writers, a writer that finds it taken
// makes two events: a failed try, by which it joins the queue, and the
// acquisition. Between them it keeps every newcomer out. Others can tell when
// it joined, so the search must be able to choose that and a replay to repeat
// it.
#include "entry/interceptors/Mutex.h"
#include "entry/startup/EarlyLocks.h"

IMPACT_REAL(int, pthread_rwlock_rdlock, pthread_rwlock_t *);
IMPACT_REAL(int, pthread_rwlock_wrlock, pthread_rwlock_t *);
IMPACT_REAL(int, pthread_rwlock_tryrdlock, pthread_rwlock_t *);
IMPACT_REAL(int, pthread_rwlock_trywrlock, pthread_rwlock_t *);
IMPACT_REAL(int, pthread_rwlock_clockrdlock, pthread_rwlock_t *, clockid_t,
            const timespec *);
IMPACT_REAL(int, pthread_rwlock_clockwrlock, pthread_rwlock_t *, clockid_t,
            const timespec *);

namespace impact::rt {
namespace {

bool admitsReader(const Wait &Until) {
  return !reinterpret_cast<const SyncObject *>(Until.Value)->Lock.hasQueue() &&
         glibc::admitsReader(
             static_cast<const pthread_rwlock_t *>(Until.Subject));
}
bool admitsWriter(const Wait &Until) {
  return glibc::isFree(static_cast<const pthread_rwlock_t *>(Until.Subject));
}

bool isWriter(const Task &Self, pthread_rwlock_t *Lock) {
  return loadRelaxed(glibc::ownerOf(Lock)) == Self.Thread->SystemId;
}

int tryForReal(pthread_rwlock_t *Lock, bool Reads) {
  return (Reads ? REAL(pthread_rwlock_tryrdlock)
                : REAL(pthread_rwlock_trywrlock))(Lock);
}

int blockForReal(pthread_rwlock_t *Lock, bool Reads, Deadline Limit) {
  if (Limit.Time)
    return (Reads ? REAL(pthread_rwlock_clockrdlock)
                  : REAL(pthread_rwlock_clockwrlock))(Lock, Limit.Clock,
                                                      Limit.Time);
  return (Reads ? REAL(pthread_rwlock_rdlock)
                : REAL(pthread_rwlock_wrlock))(Lock);
}

int lockReadWrite(pthread_rwlock_t *Lock, Action What, Deadline Limit = {},
                  bool IsTry = false) {
  bool Reads = What == Action::LockShared;
  Task *Self = enterRuntime();
  // glibc refuses a wrong deadline even if it need not wait.
  if (!Self || !Limit.isValid())
    return noteEarlyOwner(glibc::ownerOf(Lock),
                          IsTry ? tryForReal(Lock, Reads)
                                : blockForReal(Lock, Reads, Limit));

  Operation Taking = operationOnPrimitive(*Self, What, Lock);
  LockState &State = Taking.Sync->Lock;
  bool IsQueued = false;
  auto Try = [&] {
    return !IsQueued && State.hasQueue() ? EBUSY : tryForReal(Lock, Reads);
  };
  auto Block = [&](const timespec *Time) {
    // In native mode, a writer reaches glibc's queue a little after its event.
    while (Reads && State.hasQueue() && !glibc::hasWriter(Lock))
      realSleep(50 * Microsecond);
    return blockForReal(Lock, Reads, {Time, Limit.Clock});
  };
  Acquisition How{Reads ? admitsReader : admitsWriter, Limit, IsTry};
  if (isWriter(*Self, Lock))
    How.IsFree = nullptr;
  if (isSharedPrimitive(Lock))
    How.Flags = Wait::Outside;
  if (glibc::prefersWriters(Lock))
    Taking.Argument = Event::PrefersWriters;

  if (glibc::prefersWriters(Lock) && !Reads && !IsTry && How.IsFree) {
    Operation Asking = Taking;
    if (acquire(*Self, Asking, {.IsTry = true}, Try, Block) == 0) {
      Asking.Flags &= ~Event::Try;
      return commit(*Self, Asking), 0;
    }
    IsQueued = true;
    fetchAdd(State.QueuedWriters, 1);
    Asking.Argument |= Event::JoinsQueue;
    // Joining the queue, and leaving it, changes what a try would return.
    Asking.Changed = Taking.Changed = true;
    commit(*Self, Asking);
  }
  int Result = acquire(*Self, Taking, How, Try, Block);
  if (IsQueued)
    fetchAdd(State.QueuedWriters, -1);
  commit(*Self, Taking);
  return Result;
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

#define IMPACT_READ_WRITE_LOCKS(Kind, What)                                    \
  IMPACT_REPLACEMENT(int, pthread_rwlock_##Kind, pthread_rwlock_t *Lock) {     \
    return lockReadWrite(Lock, What);                                          \
  }                                                                            \
  IMPACT_REPLACEMENT(int, pthread_rwlock_try##Kind, pthread_rwlock_t *Lock) {  \
    return lockReadWrite(Lock, What, {}, true);                                \
  }                                                                            \
  IMPACT_REPLACEMENT(int, pthread_rwlock_timed##Kind, pthread_rwlock_t *Lock,  \
                     const timespec *Time) {                                   \
    return lockReadWrite(Lock, What, {Time});                                  \
  }                                                                            \
  IMPACT_REPLACEMENT(int, pthread_rwlock_clock##Kind, pthread_rwlock_t *Lock,  \
                     clockid_t Clock, const timespec *Time) {                  \
    return lockReadWrite(Lock, What, {Time, Clock});                           \
  }
IMPACT_READ_WRITE_LOCKS(rdlock, Action::LockShared)
IMPACT_READ_WRITE_LOCKS(wrlock, Action::Lock)

IMPACT_INTERCEPTOR(int, pthread_rwlock_unlock, pthread_rwlock_t *Lock) {
  if (Task *Self = enterRuntime()) {
    bool Writes = loadRelaxed(glibc::ownerOf(Lock)) != 0;
    Operation Release = operationOnPrimitive(
        *Self, Writes ? Action::Unlock : Action::UnlockShared, Lock);
    Release.IsWellDefined =
        isWriter(*Self, Lock) ||
        (Release.Sync->Latest.Where == 0 && !glibc::isFree(Lock));
    perform(*Self, Release);
  }
  return noteEarlyOwner(glibc::ownerOf(Lock),
                        REAL(pthread_rwlock_unlock)(Lock));
}

IMPACT_REPLACEMENT(int, pthread_rwlock_init, pthread_rwlock_t *Lock,
                   const pthread_rwlockattr_t *Attributes) {
  announceLifetime(Action::Initialise, Lock, !glibc::isFree(Lock));
  return REAL(pthread_rwlock_init)(Lock, Attributes);
}

IMPACT_INTERCEPTOR(int, pthread_rwlock_destroy, pthread_rwlock_t *Lock) {
  announceLifetime(Action::Destroy, Lock, !glibc::isFree(Lock));
  return REAL(pthread_rwlock_destroy)(Lock);
}

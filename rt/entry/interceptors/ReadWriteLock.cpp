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
  return !glibc::isWriteLocked(
      static_cast<const pthread_rwlock_t *>(Until.Subject));
}
bool admitsWriter(const Wait &Until) {
  return glibc::isFree(static_cast<const pthread_rwlock_t *>(Until.Subject));
}

bool isWriter(const Task &Self, pthread_rwlock_t *Lock) {
  return loadRelaxed(glibc::ownerOf(Lock)) == Self.Thread->SystemId;
}

int lockReadWrite(pthread_rwlock_t *Lock, Action What, Deadline Limit = {},
                  bool IsTry = false) {
  bool Reads = What == Action::LockShared;
  auto Try = [&] {
    return (Reads ? REAL(pthread_rwlock_tryrdlock)
                  : REAL(pthread_rwlock_trywrlock))(Lock);
  };
  auto Block = [&](const timespec *Time) {
    if (Time)
      return (Reads
                  ? REAL(pthread_rwlock_clockrdlock)
                  : REAL(pthread_rwlock_clockwrlock))(Lock, Limit.Clock, Time);
    return (Reads ? REAL(pthread_rwlock_rdlock)
                  : REAL(pthread_rwlock_wrlock))(Lock);
  };
  Task *Self = enterRuntime();
  if (!Self)
    return noteEarlyOwner(glibc::ownerOf(Lock),
                          IsTry ? Try() : Block(Limit.Time));
  Operation Taking = operationOn(*Self, What, Lock);
  Acquisition How{Reads ? admitsReader : admitsWriter, Limit, IsTry};
  if (isWriter(*Self, Lock))
    How.IsFree = nullptr;
  if (glibc::isProcessShared(Lock) && ThisProcess.HasSharedMemory)
    How.Flags = Wait::Outside;
  int Result = acquire(*Self, Taking, How, Try, Block);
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
    Operation Release = operationOn(
        *Self, Writes ? Action::Unlock : Action::UnlockShared, Lock);
    Release.IsWellDefined =
        isWriter(*Self, Lock) ||
        (Release.Sync->Latest.Where == 0 && !glibc::isFree(Lock));
    perform(*Self, Release);
  }
  return noteEarlyOwner(glibc::ownerOf(Lock),
                        REAL(pthread_rwlock_unlock)(Lock));
}

IMPACT_INTERCEPTOR(int, pthread_rwlock_init, pthread_rwlock_t *Lock,
                   const pthread_rwlockattr_t *Attributes) {
  announceLifetime(Action::Initialise, Lock, !glibc::isFree(Lock));
  return REAL(pthread_rwlock_init)(Lock, Attributes);
}

IMPACT_INTERCEPTOR(int, pthread_rwlock_destroy, pthread_rwlock_t *Lock) {
  announceLifetime(Action::Destroy, Lock, !glibc::isFree(Lock));
  return REAL(pthread_rwlock_destroy)(Lock);
}

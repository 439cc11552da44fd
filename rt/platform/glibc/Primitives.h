// Reads glibc's private layouts of locks and other primitives. The real
// primitive says whether a call would block, and who holds it.
//
// Only what no call can tell belongs here: see Attributes.h. `impact doctor`
// checks each function, in tools/cli/LibcLayouts.cpp.
#ifndef IMPACT_RT_PLATFORM_GLIBC_PRIMITIVES_H
#define IMPACT_RT_PLATFORM_GLIBC_PRIMITIVES_H

#include "platform/Compiler.h"

#include <linux/futex.h>
#include <pthread.h>

namespace impact::rt {

namespace glibc {

// Mutexes.

/// Bits of a mutex's kind.
inline constexpr int MutexTypeMask = 3, RobustMutex = 16, InheritingMutex = 32;

inline int typeOf(const pthread_mutex_t *Mutex) {
  return Mutex->__data.__kind & MutexTypeMask;
}
inline bool isRobust(const pthread_mutex_t *Mutex) {
  return Mutex->__data.__kind & RobustMutex;
}
inline bool isDestroyed(const pthread_mutex_t *Mutex) {
  return Mutex->__data.__kind == -1;
}
/// Whether an unlock by a thread that does not hold it fails with an error.
inline bool checksOwner(const pthread_mutex_t *Mutex) {
  return typeOf(Mutex) == PTHREAD_MUTEX_RECURSIVE ||
         typeOf(Mutex) == PTHREAD_MUTEX_ERRORCHECK ||
         Mutex->__data.__kind & (RobustMutex | InheritingMutex);
}
/// The kernel's number for the thread that holds it, or 0. A robust mutex has a
/// mark here instead while it is inconsistent.
inline int &ownerOf(pthread_mutex_t *Mutex) { return Mutex->__data.__owner; }
inline bool isHeldBy(pthread_mutex_t *Mutex, int SystemId) {
  return loadRelaxed(ownerOf(Mutex)) == SystemId ||
         (isRobust(Mutex) &&
          (loadRelaxed(Mutex->__data.__lock) & FUTEX_TID_MASK) == SystemId);
}
inline bool isFree(const pthread_mutex_t *Mutex) {
  int Word = loadRelaxed(Mutex->__data.__lock);
  if (isRobust(Mutex))
    return (Word & FUTEX_TID_MASK) == 0;
  // The high bits of a priority-ceiling mutex hold the ceiling.
  return (Mutex->__data.__kind & InheritingMutex ? Word : Word & 3) == 0;
}
/// Unlike isFree(), this is safe to ask of memory that is not yet initialised.
inline bool looksLocked(const pthread_mutex_t *Mutex) {
  return Mutex->__data.__lock != 0;
}

// Spin locks.

inline bool isFree(const pthread_spinlock_t *Lock) { return *Lock > 0; }

// Read-write locks.

/// Whether a new reader waits behind a waiting writer. glibc does not do that
/// for the kind PTHREAD_RWLOCK_PREFER_WRITER_NP.
inline bool prefersWriters(const pthread_rwlock_t *Lock) {
  return Lock->__data.__flags == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP;
}
/// Whether a writer holds it, or waits inside glibc for its readers.
inline bool hasWriter(const pthread_rwlock_t *Lock) {
  constexpr unsigned Writer = 2;
  return loadRelaxed(Lock->__data.__readers) & Writer;
}
inline bool admitsReader(const pthread_rwlock_t *Lock) {
  constexpr unsigned WritePhase = 1;
  bool IsBeingRead = !(loadRelaxed(Lock->__data.__readers) & WritePhase);
  return !hasWriter(Lock) || (IsBeingRead && !prefersWriters(Lock));
}
inline bool isFree(const pthread_rwlock_t *Lock) {
  constexpr unsigned ReaderShift = 3;
  return !hasWriter(Lock) &&
         loadRelaxed(Lock->__data.__readers) >> ReaderShift == 0;
}
/// The kernel's number for the thread that holds it for writing, or 0.
inline int &ownerOf(pthread_rwlock_t *Lock) {
  return Lock->__data.__cur_writer;
}

// One-time initialisation.

inline bool isDone(const pthread_once_t *Control) {
  constexpr int Done = 2;
  return loadAcquire(*Control) & Done;
}

} // namespace glibc

} // namespace impact::rt

#endif

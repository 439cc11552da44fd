// Reads glibc's private layouts of locks and other primitives. The real
// primitive says whether a call would block, and who holds it.
#ifndef IMPACT_RT_PLATFORM_GLIBC_PRIMITIVES_H
#define IMPACT_RT_PLATFORM_GLIBC_PRIMITIVES_H

#include "platform/Compiler.h"

#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>

namespace impact::rt {

namespace glibc {

// Mutexes.

/// Bits of a mutex's kind.
inline constexpr int MutexTypeMask = 3, RobustMutex = 16, InheritingMutex = 32,
                     SharedMutex = 128;

inline int typeOf(const pthread_mutex_t *Mutex) {
  return Mutex->__data.__kind & MutexTypeMask;
}
inline bool isRobust(const pthread_mutex_t *Mutex) {
  return Mutex->__data.__kind & RobustMutex;
}
inline bool isProcessShared(const pthread_mutex_t *Mutex) {
  return Mutex->__data.__kind & SharedMutex;
}
/// Whether an unlock by a thread that does not hold it fails with an error.
inline bool checksOwner(const pthread_mutex_t *Mutex) {
  return typeOf(Mutex) == PTHREAD_MUTEX_RECURSIVE ||
         typeOf(Mutex) == PTHREAD_MUTEX_ERRORCHECK ||
         Mutex->__data.__kind & (RobustMutex | InheritingMutex);
}
/// The kernel's number for the thread that holds it, or 0.
inline int &ownerOf(pthread_mutex_t *Mutex) { return Mutex->__data.__owner; }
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

inline bool isWriteLocked(const pthread_rwlock_t *Lock) {
  constexpr unsigned WriteLocked = 2;
  return loadRelaxed(Lock->__data.__readers) & WriteLocked;
}
inline bool isFree(const pthread_rwlock_t *Lock) {
  constexpr unsigned ReaderShift = 3;
  return !isWriteLocked(Lock) &&
         loadRelaxed(Lock->__data.__readers) >> ReaderShift == 0;
}
inline bool isProcessShared(const pthread_rwlock_t *Lock) {
  return Lock->__data.__shared;
}
/// The kernel's number for the thread that holds it for writing, or 0.
inline int &ownerOf(pthread_rwlock_t *Lock) {
  return Lock->__data.__cur_writer;
}

// Condition variables.

inline bool isProcessShared(const pthread_cond_t *Condition) {
  return Condition->__data.__wrefs & 1;
}
inline clockid_t clockOf(const pthread_cond_t *Condition) {
  return Condition->__data.__wrefs & 2 ? CLOCK_MONOTONIC : CLOCK_REALTIME;
}

// Semaphores.

struct SemaphoreLayout {
  uint32_t Value, Waiters;
  int Shared;
};
inline uint32_t valueOf(const sem_t *Semaphore) {
  return loadRelaxed(
      reinterpret_cast<const SemaphoreLayout *>(Semaphore)->Value);
}
inline bool isProcessShared(const sem_t *Semaphore) {
  return reinterpret_cast<const SemaphoreLayout *>(Semaphore)->Shared;
}

// Barriers.

struct BarrierLayout {
  unsigned In, Round, Parties;
  int Shared;
};
/// How many threads make up a round.
inline unsigned partiesOf(const pthread_barrier_t *Barrier) {
  return reinterpret_cast<const BarrierLayout *>(Barrier)->Parties;
}
inline bool isProcessShared(const pthread_barrier_t *Barrier) {
  return reinterpret_cast<const BarrierLayout *>(Barrier)->Shared;
}

// One-time initialisation.

inline bool isDone(const pthread_once_t *Control) {
  constexpr int Done = 2;
  return loadAcquire(*Control) & Done;
}

} // namespace glibc

} // namespace impact::rt

#endif

// Reads the attributes that a primitive was initialised with, for which POSIX
// has no calls. glibc moves them between versions, so no offset is assumed.
// Instead, the primitive is compared with samples that glibc initialises.
//
// A record of the initialising call would not do. That call may have come
// before the run began, or from another process.
#ifndef IMPACT_RT_PLATFORM_GLIBC_ATTRIBUTES_H
#define IMPACT_RT_PLATFORM_GLIBC_ATTRIBUTES_H

#include "platform/glibc/Interposition.h"

#include <pthread.h>
#include <semaphore.h>

namespace impact::rt {

IMPACT_REAL(int, pthread_mutex_init, pthread_mutex_t *,
            const pthread_mutexattr_t *);
IMPACT_REAL(int, pthread_rwlock_init, pthread_rwlock_t *,
            const pthread_rwlockattr_t *);
IMPACT_REAL(int, pthread_cond_init, pthread_cond_t *,
            const pthread_condattr_t *);
IMPACT_REAL(int, pthread_barrier_init, pthread_barrier_t *,
            const pthread_barrierattr_t *, unsigned);

namespace glibc {

bool isProcessShared(const pthread_mutex_t *Mutex);
bool isProcessShared(const pthread_rwlock_t *Lock);
bool isProcessShared(const pthread_cond_t *Condition);
bool isProcessShared(const pthread_barrier_t *Barrier);
bool isProcessShared(const sem_t *Semaphore);

clockid_t clockOf(const pthread_cond_t *Condition);
/// How many threads make up a round, or 0 if that cannot be told.
unsigned partiesOf(const pthread_barrier_t *Barrier);

} // namespace glibc

} // namespace impact::rt

#endif

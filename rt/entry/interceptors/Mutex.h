// Mutexes, for the interceptors of other primitives that are built on them.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_MUTEX_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_MUTEX_H

#include "entry/interceptors/Acquire.h"
#include "platform/glibc/Primitives.h"

#include <pthread.h>

namespace impact::rt {

int lockMutex(pthread_mutex_t *Mutex, Deadline Limit = {}, bool IsTry = false);
int unlockMutex(pthread_mutex_t *Mutex);

/// The Unlock and Lock events of a condition wait. The first returns false if
/// the mutex refuses, because the thread does not hold it.
bool announceUnlock(Task &Self, pthread_mutex_t *Mutex, bool IsPartOfWait);
void announceRelock(Task &Self, pthread_mutex_t *Mutex);
int unlockUnannounced(pthread_mutex_t *Mutex);

/// The Initialise or Destroy event of any primitive. `InUse` is what the real
/// one says: the record may be of an earlier user of the same memory.
void announceLifetime(Action What, const volatile void *Object, bool InUse);

} // namespace impact::rt

#endif

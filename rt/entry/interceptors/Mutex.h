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
/// the mutex refuses the unlock, because the task does not hold it.
bool announceUnlock(Task &Self, pthread_mutex_t *Mutex, bool IsPartOfWait);
void announceRelock(Task &Self, pthread_mutex_t *Mutex);
int unlockUnannounced(pthread_mutex_t *Mutex);

/// Makes the Initialise or Destroy event of any primitive. `InUse` comes from
/// the real primitive, since the runtime's record may be left over from an
/// earlier object at the same address.
void announceLifetime(Action What, const volatile void *Object, bool InUse);

} // namespace impact::rt

#endif

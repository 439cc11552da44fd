// Condition variables, for C11's as well as POSIX's.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_CONDITION_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_CONDITION_H

#include "entry/interceptors/Deadline.h"

#include <pthread.h>

namespace impact::rt {

int waitOnCondition(pthread_cond_t *Condition, pthread_mutex_t *Mutex,
                    Deadline Limit);
int signalCondition(pthread_cond_t *Condition, bool WakesAll);

} // namespace impact::rt

#endif

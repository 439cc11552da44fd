// Starting and joining threads, for C11's as well as POSIX's.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_THREADS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_THREADS_H

#include "entry/interceptors/Deadline.h"

#include <pthread.h>

namespace impact::rt {

int createThread(pthread_t *Handle, const pthread_attr_t *Attributes,
                 void *(*Routine)(void *), void *Argument);
int joinThread(pthread_t Handle, void **Result, Deadline Limit = {},
               bool IsTry = false);
int detachThread(pthread_t Handle);

} // namespace impact::rt

#endif

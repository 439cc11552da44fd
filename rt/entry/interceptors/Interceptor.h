// What every interceptor needs.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_INTERCEPTOR_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_INTERCEPTOR_H

#include "engine/Events.h"
#include "entry/interceptors/Process.h"
#include "platform/glibc/Interposition.h"

#include <cerrno>

namespace impact::rt {

/// Returns -1 with errno set.
inline int failWith(int Error) {
  errno = Error;
  return -1;
}

} // namespace impact::rt

#endif

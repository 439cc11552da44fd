// Runs a cleanup when an exception or a cancellation unwinds through an
// interceptor, without the C++ library's or libgcc's help.
#ifndef IMPACT_RT_PLATFORM_X86_CLEANUP_H
#define IMPACT_RT_PLATFORM_X86_CLEANUP_H

#include "platform/Compiler.h"

namespace impact::rt {

int callWithCleanup(int (*Body)(void *), void *BodyData,
                    void (*Cleanup)(void *), void *CleanupData);

/// Returns Body(). `OnUnwind` runs only if that does not return.
template <typename BodyType, typename CleanupType>
int callWithCleanup(BodyType Body, CleanupType OnUnwind) {
  return callWithCleanup(
      [](void *Data) -> int { return (*static_cast<BodyType *>(Data))(); },
      &Body, [](void *Data) { (*static_cast<CleanupType *>(Data))(); },
      &OnUnwind);
}

} // namespace impact::rt

#endif

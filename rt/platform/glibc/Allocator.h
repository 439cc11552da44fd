// glibc's allocator serves the program even if that links another, such as
// jemalloc: the detectors rely on glibc's block headers.
#ifndef IMPACT_RT_PLATFORM_GLIBC_ALLOCATOR_H
#define IMPACT_RT_PLATFORM_GLIBC_ALLOCATOR_H

#include "platform/Compiler.h"

namespace impact::rt {

struct AllocatorFunctions {
  void *(*Malloc)(size_t);
  void *(*Calloc)(size_t, size_t);
  void *(*Realloc)(void *, size_t);
  void *(*Memalign)(size_t, size_t);
  void (*Free)(void *);
};

extern AllocatorFunctions GlibcAllocator;
void findGlibcAllocator();

/// The loader may allocate before the runtime has started.
IMPACT_INLINE const AllocatorFunctions &glibc() {
  if (IMPACT_UNLIKELY(!GlibcAllocator.Free))
    findGlibcAllocator();
  return GlibcAllocator;
}

/// Another allocator's `new` and `delete` go past malloc and free, or worse,
/// past only one. Call before any library's constructor.
void displaceOtherAllocator();

} // namespace impact::rt

#endif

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
  void *(*AlignedAlloc)(size_t, size_t);
  void (*Free)(void *);
  /// The `operator new` of an allocator that has been displaced, or null.
  void *(*DisplacedNew)(size_t);
};

extern AllocatorFunctions RealAllocator;
void findGlibcAllocator();

/// glibc keeps the size, with three flag bits, in the word before the block.
IMPACT_INLINE size_t usableSize(const void *Block) {
  constexpr size_t IsMapped = 2, FlagBits = 7;
  size_t Word = static_cast<const size_t *>(Block)[-1];
  return (Word & ~FlagBits) - (Word & IsMapped ? 16 : 8);
}

/// The loader may allocate before the runtime has started.
IMPACT_INLINE const AllocatorFunctions &glibcAllocator() {
  if (IMPACT_UNLIKELY(!RealAllocator.Free))
    findGlibcAllocator();
  return RealAllocator;
}

/// Redirects another allocator's `new` and `delete` to malloc and free.
/// Otherwise they would bypass both interceptors, or worse, only one. Call it
/// before any library's constructor.
void displaceOtherAllocator();

} // namespace impact::rt

#endif

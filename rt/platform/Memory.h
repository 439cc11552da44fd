// The runtime's own memory, apart from the program's heap. Thread-safe. All of
// it starts zeroed; running out ends the process with status 2.
#ifndef IMPACT_RT_PLATFORM_MEMORY_H
#define IMPACT_RT_PLATFORM_MEMORY_H

#include "platform/Compiler.h"
#include "platform/SpinLock.h"

namespace impact::rt {

/// Address space that takes memory only where it is touched. Never returned.
void *reserve(size_t Size);
/// The bytes that the runtime has mapped for itself.
size_t runtimeAddressSpace();
/// Adds a mapping that was made elsewhere to those.
void countAddressSpace(size_t Size);
/// Zeroes whole pages by giving them back.
void discardPages(void *Start, size_t Size);

/// Maps the pages of the range at once, if the kernel can.
void populatePages(void *Start, size_t Size);

inline constexpr size_t HugePageSize = 2 << 20;
/// Asks for huge pages there, if the kernel gives them on request.
void preferHugePages(void *Start, size_t Size);

/// Blocks of 64 bytes or more start on a cache line.
void *allocate(size_t Size);
void deallocate(void *Block, size_t Size);
/// Held across fork, so that the child finds the allocator in a consistent
/// state.
SpinLock &allocatorLock();

/// For types whose default state is all zeroes.
template <typename T> T *allocateZeroed(size_t Count = 1) {
  return static_cast<T *>(allocate(Count * sizeof(T)));
}

} // namespace impact::rt

#endif

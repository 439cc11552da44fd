// Where the search library's containers get their memory in the driver. The
// runtime's own allocator would reserve a gigabyte of address space, never give
// memory back, and hide the library's accesses from AddressSanitizer.
#include "platform/Memory.h"

#include <cstdlib>
#include <new>

namespace impact::rt {

void *allocate(size_t Size) {
  if (void *Block = std::calloc(1, Size))
    return Block;
  throw std::bad_alloc();
}

void deallocate(void *Block, size_t /*Size*/) { std::free(Block); }

} // namespace impact::rt

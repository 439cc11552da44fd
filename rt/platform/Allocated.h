// Objects with constructors and virtual functions, without the C++ library.
#ifndef IMPACT_RT_PLATFORM_ALLOCATED_H
#define IMPACT_RT_PLATFORM_ALLOCATED_H

#include "platform/Memory.h"

#include <new>

namespace impact::rt {

// A compiler names this function in the table of an abstract class. Nothing
// calls it, so a C program must be able to link without it.
__asm__(".weak __cxa_pure_virtual");

/// A base class whose `new` and `delete` use the runtime's own memory.
struct Allocated {
  static void *operator new(size_t Size) { return allocate(Size); }
  static void operator delete(void *Block, size_t Size) {
    deallocate(Block, Size);
  }
};

/// Room for an object inside a global. A global must have no constructor or
/// destructor that runs, because the program uses the runtime before
/// constructors and after destructors.
template <typename T> class Storage {
public:
  template <typename... Types> T &construct(Types &&...Arguments) {
    return *::new (Bytes) T(static_cast<Types &&>(Arguments)...);
  }
  void destroy() { (*this)->~T(); }
  IMPACT_INLINE T &operator*() { return *reinterpret_cast<T *>(Bytes); }
  IMPACT_INLINE T *operator->() { return &**this; }

private:
  alignas(T) unsigned char Bytes[sizeof(T)] = {};
};

} // namespace impact::rt

#endif

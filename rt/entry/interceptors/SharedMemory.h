// The program's memory that another process can see. Anywhere else, a primitive
// that is marked as process-shared is as good as private.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_SHAREDMEMORY_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_SHAREDMEMORY_H

#include "platform/Compiler.h"

namespace impact::rt {

/// Any thread may use it, without a lock. In doubt it calls memory shared,
/// which can hide a deadlock but not invent one.
class SharedMappings {
public:
  void add(const void *Start, size_t Size);
  /// Drops the mappings that lie wholly in the range.
  void remove(const void *Start, size_t Size);
  bool contains(const volatile void *Address) const;
  /// The size of the mapping that starts there, or 0 if it is not known.
  size_t sizeAt(const void *Start) const;

private:
  static constexpr uint32_t Capacity = 256;
  struct Mapping {
    /// 0 in a vacant entry.
    uintptr_t Start;
    size_t Size;
  };

  Mapping Entries[Capacity];
  /// The entries from this one on have never been used.
  uint32_t Used;
  /// A mapping found no room, so all memory counts as shared.
  bool HasOverflowed;
};

} // namespace impact::rt

#endif

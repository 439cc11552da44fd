#include "entry/interceptors/SharedMemory.h"

namespace impact::rt {

void SharedMappings::add(const void *Start, size_t Size) {
  for (uint32_t Index = 0; Index < Capacity; ++Index) {
    uintptr_t Vacant = 0;
    if (!compareExchange(Entries[Index].Start, Vacant, addressOf(Start)))
      continue;
    storeRelease(Entries[Index].Size, Size);
    storeMax(Used, Index + 1);
    return;
  }
  storeRelaxed(HasOverflowed, true);
}

void SharedMappings::remove(const void *Start, size_t Size) {
  for (uint32_t Index = loadAcquire(Used); Index-- > 0;) {
    Mapping &Entry = Entries[Index];
    size_t Offset = loadAcquire(Entry.Start) - addressOf(Start);
    if (Offset < Size && loadAcquire(Entry.Size) <= Size - Offset &&
        exchange(Entry.Size, 0) != 0)
      storeRelease(Entry.Start, 0);
  }
}

bool SharedMappings::contains(const volatile void *Address) const {
  for (uint32_t Index = loadAcquire(Used); Index-- > 0;)
    if (addressOf(Address) - loadAcquire(Entries[Index].Start) <
        loadAcquire(Entries[Index].Size))
      return true;
  return loadRelaxed(HasOverflowed);
}

size_t SharedMappings::sizeAt(const void *Start) const {
  for (uint32_t Index = loadAcquire(Used); Index-- > 0;)
    if (loadAcquire(Entries[Index].Start) == addressOf(Start))
      return loadAcquire(Entries[Index].Size);
  return 0;
}

} // namespace impact::rt

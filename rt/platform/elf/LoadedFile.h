// The executable or a library, as the dynamic loader has mapped it.
#ifndef IMPACT_RT_PLATFORM_ELF_LOADEDFILE_H
#define IMPACT_RT_PLATFORM_ELF_LOADEDFILE_H

#include <cstdint>
#include <link.h>

namespace impact::rt {

/// The contents of the first segment of that type, or null.
template <typename T>
const T *segmentOfType(const dl_phdr_info &File, uint32_t Type) {
  for (int Index = 0; Index < File.dlpi_phnum; ++Index)
    if (File.dlpi_phdr[Index].p_type == Type)
      return reinterpret_cast<const T *>(File.dlpi_addr +
                                         File.dlpi_phdr[Index].p_vaddr);
  return nullptr;
}

/// An entry of the dynamic section, or 0.
inline uintptr_t dynamicEntry(const dl_phdr_info &File, int64_t Tag) {
  for (const auto *Each = segmentOfType<ElfW(Dyn)>(File, PT_DYNAMIC);
       Each && Each->d_tag != DT_NULL; ++Each)
    if (Each->d_tag == Tag)
      return Each->d_un.d_val;
  return 0;
}

/// What an entry of the dynamic section points at, or null.
template <typename T>
const T *dynamicTable(const dl_phdr_info &File, int64_t Tag) {
  uintptr_t Address = dynamicEntry(File, Tag);
  // The loader leaves a read-only dynamic section unrelocated.
  if (Address != 0 && Address < File.dlpi_addr)
    Address += File.dlpi_addr;
  return reinterpret_cast<const T *>(Address);
}

} // namespace impact::rt

#endif

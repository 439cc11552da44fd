// The executable or a library, as the dynamic loader has mapped it.
#ifndef IMPACT_RT_PLATFORM_ELF_LOADEDFILE_H
#define IMPACT_RT_PLATFORM_ELF_LOADEDFILE_H

#include <cstdint>
#include <cstring>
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

/// Without its folder; "" for the executable.
inline const char *nameOf(const dl_phdr_info &File) {
  const char *Slash = strrchr(File.dlpi_name, '/');
  return Slash ? Slash + 1 : File.dlpi_name;
}

/// Whether it is part of the C or C++ library, whose synchronisation the
/// runtime knows.
inline bool isSystemLibrary(const dl_phdr_info &File) {
  constexpr const char *Prefixes[] = {
      "linux-vdso.", "ld-linux", "libc.",      "libm.",      "libmvec.",
      "libgcc_s.",   "libc++",   "libstdc++.", "libunwind.", "libatomic."};
  for (const char *Prefix : Prefixes)
    if (!strncmp(nameOf(File), Prefix, strlen(Prefix)))
      return true;
  return false;
}

/// Whether it imports or exports that name.
inline bool namesSymbol(const dl_phdr_info &File, const char *Name) {
  const char *Strings = dynamicTable<char>(File, DT_STRTAB);
  return Strings &&
         memmem(Strings, dynamicEntry(File, DT_STRSZ), Name, strlen(Name) + 1);
}

template <typename Visitor> void forEachLoadedFile(Visitor Visit) {
  dl_iterate_phdr(
      [](dl_phdr_info *File, size_t, void *Data) {
        (*static_cast<Visitor *>(Data))(*File);
        return 0;
      },
      &Visit);
}

} // namespace impact::rt

#endif

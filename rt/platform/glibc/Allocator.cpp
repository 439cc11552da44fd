#include "platform/glibc/Allocator.h"

#include "platform/TextBuffer.h"
#include "platform/elf/Bindings.h"

#include <cstdlib>
#include <dlfcn.h>

namespace impact::rt {

AllocatorFunctions RealAllocator;

namespace {

/// Looks the name up by glibc's symbol version, since other allocators define
/// the same names. A lookup that succeeds allocates nothing.
template <typename Function>
void findInGlibc(Function *&Found, const char *Name,
                 const char *Version = "GLIBC_2.2.5") {
  Found = reinterpret_cast<Function *>(dlvsym(RTLD_NEXT, Name, Version));
}

void *newOrNull(size_t Size) { return malloc(Size); }
void *alignedNewOrNull(size_t Size, size_t Alignment) {
  return aligned_alloc(Alignment, Size);
}

/// The runtime cannot throw bad_alloc. So on failure it asks the displaced
/// `operator new` for an impossible size, which makes that throw.
void *blockOrThrow(void *Block) {
  return Block ? Block : RealAllocator.DisplacedNew(PTRDIFF_MAX);
}
void *newOrThrow(size_t Size) { return blockOrThrow(newOrNull(Size)); }
void *alignedNewOrThrow(size_t Size, size_t Alignment) {
  return blockOrThrow(alignedNewOrNull(Size, Alignment));
}

template <typename Function>
void displace(const char *Operator, const char *Parameters, Function *Target) {
  TextBuffer Name;
  Name << Operator << Parameters;
  rebind(reinterpret_cast<const void *>(RealAllocator.DisplacedNew),
         Name.text(), reinterpret_cast<const void *>(Target));
}

} // namespace

IMPACT_NOINLINE void findGlibcAllocator() {
  findInGlibc(RealAllocator.Malloc, "__libc_malloc");
  findInGlibc(RealAllocator.Calloc, "__libc_calloc");
  findInGlibc(RealAllocator.Realloc, "__libc_realloc");
  findInGlibc(RealAllocator.Memalign, "__libc_memalign");
  findInGlibc(RealAllocator.AlignedAlloc, "aligned_alloc", "GLIBC_2.16");
  findInGlibc(RealAllocator.Free, "__libc_free");
}

void displaceOtherAllocator() {
  void *New = dlsym(RTLD_DEFAULT, "_Znwm");
  if (!New || !libraryDefines(New, "malloc"))
    return;
  RealAllocator.DisplacedNew =
      reinterpret_cast<decltype(RealAllocator.DisplacedNew)>(New);
  constexpr const char *News[] = {"_Znwm", "_Znam"};
  for (const char *Operator : News) {
    displace(Operator, "", newOrThrow);
    displace(Operator, "RKSt9nothrow_t", newOrNull);
    displace(Operator, "St11align_val_t", alignedNewOrThrow);
    displace(Operator, "St11align_val_tRKSt9nothrow_t", alignedNewOrNull);
  }
  constexpr const char *Deletes[] = {"_ZdlPv", "_ZdaPv"};
  constexpr const char *Extras[] = {"",
                                    "m",
                                    "RKSt9nothrow_t",
                                    "St11align_val_t",
                                    "mSt11align_val_t",
                                    "St11align_val_tRKSt9nothrow_t"};
  for (const char *Operator : Deletes)
    for (const char *Parameters : Extras)
      displace(Operator, Parameters, free);
}

} // namespace impact::rt

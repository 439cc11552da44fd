// The entry points that the pass emits for plain accesses.
#include "impact/format/Hooks.h"

#include "entry/hooks/AlignedAccess.h"

namespace impact::rt {
namespace {

using format::Placement;

template <Action What>
constexpr Cell KindOf = cell::Plain | (What == Action::Write ? cell::Write : 0);

/// The general path, for any access with any settings.
template <Action What>
IMPACT_NOINLINE void accessSlowly(uintptr_t Address, const Placement *Place,
                                  size_t Size) {
  Task *Self = enterRuntime();
  if (IMPACT_UNLIKELY(!Self || Self->IgnoredAccesses))
    return;
  if (Settings.WatchesEveryAccess)
    return watchUnlessSkimmed(*Self, What, Address, Size, Place);
  if (IMPACT_UNLIKELY(!ShadowMemory.KeepsCells))
    return;
  BusyScope Busy(*Self);
  Self->Latest = Self->contextFor(What, Place);
  checkAccess(*Self, {Address, Size, Self->Latest, KindOf<What>});
}

/// An access of any size and alignment. A short one, such as to a string or a
/// small structure, is usually recorded already, so that is checked first.
template <Action What>
IMPACT_NOINLINE void accessRange(uintptr_t Address, const Placement *Place,
                                 size_t Size) {
  Cell Stamp = FastStamp;
  if (Stamp == UnmatchedStamp || !isShort(Address, Size))
    return accessSlowly<What>(Address, Place, Size);
  Granule *Region = loadRelaxed(regionOf(Address));
  if (!Region || !forEachPart(Region, Address, Size,
                              [&](const Granule &Shadow, Cell Bytes) {
                                return covers(Shadow,
                                              Stamp | Bytes | KindOf<What>);
                              }))
    accessSlowly<What>(Address, Place, Size);
}

/// Handles all the accesses of one site in a loop as a single range. Returns
/// false, having done nothing, if each must be an event.
template <Action What>
bool accessLoopRange(uintptr_t Address, const Placement *Place, size_t Size) {
  if (Task *Self = Settings.WatchesEveryAccess ? enterRuntime() : nullptr;
      Self && watchesEachAccess(*Self, What, Address, Place))
    return false;
  if (Size > 0)
    accessRange<What>(Address, Place, Size);
  return true;
}

/// An aligned access that the shadow memory does not have yet, when nothing
/// else needs to see accesses.
template <Action What, size_t Size>
IMPACT_NOINLINE void accessUnrecorded(uintptr_t Address, const Placement *Place,
                                      Granule &Shadow, Cell Wanted) {
  Task &Self = *CurrentTask;
  if (IMPACT_UNLIKELY(Self.Busy | Self.IgnoredAccesses))
    return;
  BusyScope Busy(Self);
  Self.Latest = Self.contextFor(What, Place);
  checkAligned<Size>(Self, Shadow, Address,
                     Wanted | Cell{Self.Latest} << cell::ContextShift);
}

/// The fast path. It returns at once if the task has already made such an
/// access in this epoch.
template <Action What, size_t Size>
IMPACT_INLINE void access(const void *Pointer, const Placement *Place) {
  Cell Stamp = FastStamp;
  uintptr_t Address = addressOf(Pointer);
  if (Stamp == 0)
    return;
  if (IMPACT_UNLIKELY(!isAligned<Size>(Address)))
    return accessRange<What>(Address, Place, Size);
  if (IMPACT_UNLIKELY(Stamp == UnmatchedStamp))
    return AlignedAccess<What, Size>::watch(Address, Place);
  Granule *Region = loadRelaxed(regionOf(Address));
  if (IMPACT_UNLIKELY(!Region))
    return accessSlowly<What>(Address, Place, Size);
  Granule &Shadow = Region[granuleIndex(Address)];
  Cell Wanted = Stamp | alignedBytes<Size>(Address) | KindOf<What>;
  if (!covers(Shadow, Wanted) ||
      (Size > GranuleSize && !covers((&Shadow)[1], Wanted)))
    accessUnrecorded<What, Size>(Address, Place, Shadow, Wanted);
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

#define IMPACT_ACCESS_HOOKS(Name, What)                                        \
  IMPACT_SIZED_HOOK(Name, What, 1)                                             \
  IMPACT_SIZED_HOOK(Name, What, 2)                                             \
  IMPACT_SIZED_HOOK(Name, What, 4)                                             \
  IMPACT_SIZED_HOOK(Name, What, 8)                                             \
  IMPACT_SIZED_HOOK(Name, What, 16)                                            \
  void __impact_##Name##_range(const void *Address, ImpactPlace Place,         \
                               size_t Size) {                                  \
    if (FastStamp != 0 && Size > 0)                                            \
      accessRange<What>(addressOf(Address), Place, Size);                      \
  }                                                                            \
  uint32_t __impact_##Name##_sweep(const void *Address, ImpactPlace Place,     \
                                   size_t Size) {                              \
    return FastStamp == 0 ||                                                   \
           accessLoopRange<What>(addressOf(Address), Place, Size);             \
  }
#define IMPACT_SIZED_HOOK(Name, What, Size)                                    \
  void __impact_##Name##Size(const void *Address, ImpactPlace Place) {         \
    impact::rt::access<What, Size>(Address, Place);                            \
  }
IMPACT_ACCESS_HOOKS(read, Action::Read)
IMPACT_ACCESS_HOOKS(write, Action::Write)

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

/// What a cell must have, besides the bytes, to cover the access.
template <Action What> IMPACT_INLINE Cell wantedWith(uint64_t Stamp) {
  return (Stamp & cell::Stamp) | KindOf<What>;
}

/// An access of any size and alignment. A short one, such as to a string or a
/// small structure, is usually recorded already, so that is checked first.
template <Action What>
IMPACT_NOINLINE void accessRange(uintptr_t Address, const Placement *Place,
                                 size_t Size) {
  uint64_t Stamp = __impact_filter.Stamp;
  if (Stamp == AccessFilter::Watching ||
      !isShortAndRecorded(Address, Size, wantedWith<What>(Stamp)))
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

/// Calls `Check` with the task and the new access's cell, unless the access
/// does not count. This is for when nothing but the shadow memory needs to see
/// it.
template <Action What, size_t Size, typename Function>
IMPACT_INLINE void withCellOf(const Placement *Place, Cell Wanted,
                              Function Check) {
  Task &Self = *CurrentTask;
  if (IMPACT_UNLIKELY(Self.Busy | Self.IgnoredAccesses))
    return;
  Self.Busy = true;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  Self.AccessSize = Size;
  Self.Latest = Self.contextFor(What, Place);
  Check(Self, Wanted | Cell{Self.Latest} << cell::ContextShift);
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  Self.Busy = false;
}

/// An access that its granule's own two cells do not have.
template <Action What, size_t Size>
IMPACT_NOINLINE void accessUnrecorded(uintptr_t Address, const Placement *Place,
                                      Granule &Shadow, Cell Wanted) {
  withCellOf<What, Size>(
      Place,
      Wanted, [&](Task & Self, Cell Mine) __attribute__((always_inline)) {
        checkAndRecord(Self, Shadow, Address, Mine);
      });
}

/// The same for a read of a granule with spills, which may have it.
template <size_t Size>
IMPACT_NOINLINE void readWithSpills(uintptr_t Address, const Placement *Place,
                                    Granule &Shadow, Cell Wanted) {
  Spills More(Address);
  if (More.probablyCover(Wanted))
    return;
  withCellOf<Action::Read, Size>(
      Place,
      Wanted, [&](Task & Self, Cell Mine) __attribute__((always_inline)) {
        checkReadWithSpills(Self, Shadow, More, Address, Mine);
      });
}

/// The same for an access to several granules. `Wanted` lacks the bytes.
template <Action What, size_t Size>
IMPACT_NOINLINE void accessUnrecordedParts(uintptr_t Address,
                                           const Placement *Place,
                                           Granule *Shadow, Cell Wanted) {
  Cell Bytes = bytesOf(Address, Size);
  auto Advance = [&] {
    Bytes >>= GranuleSize;
    ++Shadow;
    Address = roundDown(Address, GranuleSize) + GranuleSize;
  };
  auto IsRecorded = [&]() __attribute__((always_inline)) {
    Cell Part = Wanted | (Bytes & cell::Bytes);
    return What == Action::Read ? coversRead(*Shadow, Address, Part)
                                : covers(*Shadow, Part);
  };
#pragma GCC unroll 1
  for (; IsRecorded(); Advance())
    if (Bytes <= cell::Bytes)
      return;
  withCellOf<What, Size>(
      Place,
      Wanted, [&](Task & Self, Cell Mine) __attribute__((always_inline)) {
        do { // NOLINT(bugprone-infinite-loop): Advance() changes Bytes.
          checkAndRecord(Self, *Shadow, Address, Mine | (Bytes & cell::Bytes));
          do
            Advance();
          while (Bytes != 0 && covers(*Shadow, Wanted | (Bytes & cell::Bytes)));
        } while (Bytes != 0);
      });
}

/// For an access that may lie in more than one granule. Whether it does is hard
/// to predict, so the first granule and the last are tested in any case.
template <Action What, size_t Size>
IMPACT_INLINE void accessUnaligned(uintptr_t Address, const Placement *Place,
                                   Granule *Region, Cell Wanted) {
  size_t Start = Address % RegionSize, End = Start + Size - 1;
  if (IMPACT_UNLIKELY(End >= RegionSize))
    return accessSlowly<What>(Address, Place, Size);
  Granule *First = Region + Start / GranuleSize;
  Granule *Last = Region + End / GranuleSize;
  Cell Bytes = bytesOf(Address, Size);
  Cell Differences =
      differences(*First, Wanted | (Bytes & cell::Bytes)) |
      differences(*Last, Wanted | Bytes >> (Last - First) * GranuleSize);
  if (Size > GranuleSize && Address % GranuleSize != 0)
    Differences |= differences(First[1], Wanted | cell::Bytes);
  if (Differences != 0)
    accessUnrecordedParts<What, Size>(Address, Place, First, Wanted);
}

/// The fast path. It returns at once if the task has already made such an
/// access in this epoch.
template <Action What, size_t Size>
IMPACT_INLINE void access(const void *Pointer, const Placement *Place) {
  uint64_t Stamp = __impact_filter.Stamp;
  uintptr_t Address = addressOf(Pointer);
  if (IMPACT_UNLIKELY(Stamp <= AccessFilter::Watching)) {
    if (Stamp == AccessFilter::Idle)
      return;
    return isAligned<Size>(Address)
               ? AlignedAccess<What, Size>::watch(Address, Place)
               : accessSlowly<What>(Address, Place, Size);
  }
  Granule *Region = findRegion(Address);
  if (IMPACT_UNLIKELY(!Region))
    return accessSlowly<What>(Address, Place, Size);
  if (Size > GranuleSize || IMPACT_UNLIKELY(Address % Size != 0))
    return accessUnaligned<What, Size>(Address, Place, Region,
                                       wantedWith<What>(Stamp));
  Granule &Shadow = Region[granuleIndex(Address)];
  Cell Wanted = wantedWith<What>(Stamp) | alignedBytes<Size>(Address);
  if (covers(Shadow, Wanted))
    return;
  if (What == Action::Read && loadRelaxed(Shadow.Cells[1]) & cell::HasSpills)
    return readWithSpills<Size>(Address, Place, Shadow, Wanted);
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
    if (__impact_filter.Stamp != AccessFilter::Idle && Size > 0)               \
      accessRange<What>(addressOf(Address), Place, Size);                      \
  }                                                                            \
  uint32_t __impact_##Name##_sweep(const void *Address, ImpactPlace Place,     \
                                   size_t Size) {                              \
    return __impact_filter.Stamp == AccessFilter::Idle ||                      \
           accessLoopRange<What>(addressOf(Address), Place, Size);             \
  }
#define IMPACT_SIZED_HOOK(Name, What, Size)                                    \
  void __impact_##Name##Size(const void *Address, ImpactPlace Place) {         \
    impact::rt::access<What, Size>(Address, Place);                            \
  }
IMPACT_ACCESS_HOOKS(read, Action::Read)
IMPACT_ACCESS_HOOKS(write, Action::Write)

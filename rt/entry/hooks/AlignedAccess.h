// A fast path for watchAccess(), for aligned accesses of a fixed size. If the
// task has already made an access at the same context, under the same locks and
// to memory with the same last writers, this one shows no new behaviour. Then
// only the shadow memory needs updating.
#ifndef IMPACT_RT_ENTRY_HOOKS_ALIGNEDACCESS_H
#define IMPACT_RT_ENTRY_HOOKS_ALIGNEDACCESS_H

#include "engine/Modes.h"
#include "entry/hooks/Watch.h"
#include "observe/Memo.h"
#include "observe/behaviours/Writers.h"
#include "observe/shadow/CheckGranule.h"

#include <cstring>
#include <type_traits>

namespace impact::rt {
// The namespace is unnamed so that these functions lie within the range that
// platform/x86/Debugger.cpp knows as the runtime's code.
namespace {

/// The entry point is watch(). `InTurn` means that the run is serial.
template <Action What, size_t Size> class AlignedAccess {
public:
  IMPACT_INLINE static void watch(uintptr_t Address,
                                  const format::Placement *Place) {
    Task *Self = CurrentTask;
    if (IMPACT_UNLIKELY(!Self || Self->Busy | Self->IgnoredAccesses))
      return watchSlowly(Address, Place);
    if (!isSerial())
      return watchByMemo<false>(Address, Place, Self);
    if (Engines.Serial.Skim.skips(Place))
      return;
    if (IMPACT_UNLIKELY(Engines.Serial.Slice.isAtLastAccess() ||
                        Self->hasLostTurn()))
      return watchSlowly(Address, Place);
    watchByMemo<true>(Address, Place, Self);
  }

private:
  static constexpr bool Writes = What == Action::Write;
  static constexpr uint64_t Spread = 0xbf58476d1ce4e5b9;
  /// How many writers the access has: one for each word, or for each byte if it
  /// is smaller than a word.
  static constexpr size_t Count = Size < WordSize ? Size : Size / WordSize;
  using Writers =
      std::conditional_t<Count == 1, Writer,
                         std::conditional_t<Count == 2, uint64_t, __uint128_t>>;

  template <bool InTurn>
  IMPACT_NOINLINE static void
  watchByMemo(uintptr_t Address, const format::Placement *Place, Task *Self) {
    // The key uses the innermost frame as it is, resolved or not. With the
    // resolved frame below it, that identifies the context.
    const format::CallStack &Calls = currentCalls();
    const uintptr_t *Frames = Calls.Frames + Calls.Depth;
    Granule *Region = ShadowMemory.Regions ? findRegion(Address) : nullptr;
    if (IMPACT_UNLIKELY(!Region || !isResolved(Frames[-2])))
      return watchSlowly(Address, Place);
    Writer *Last = nullptr;
    Writers Before =
        ShadowMemory.KeepsWriters ? loadWriters(Region, Address, Last) : 0;
    Memo Known(*Self,
               addressOf(Place) + (Frames[-1] + (Frames[-2] << 44)) * Spread +
                   (Size * 2 + Writes) * (uint64_t{1} << 56),
               hashWriters(Before));
    uint64_t Value = 0;
    if (IMPACT_UNLIKELY(!Known.recall(Value)))
      return watchAndMemoise(Address, Place, Known, Before);

    ContextIndex Where = Self->Latest = Value >> 1;
    // The memo's low bit says whether the writers change. A write stores them
    // without looking, since a branch on that bit would be unpredictable.
    if ((Writes && Last) || Value & 1)
      storeWriters(Region, Address, Last, writersAfter(*Self, Before, Where));
    if (InTurn) {
      Engines.Serial.Slice.countAccess(Address);
      Engines.Serial.noteExamined(Place, Where);
    }
    if (ShadowMemory.KeepsCells)
      check<InTurn>(*Self, Region[granuleIndex(Address)], Address, Where);
    else if (InTurn && Writes && !Self->isOnStack(Address))
      Engines.Serial.execution().noteProgress();
  }

  template <typename Function>
  IMPACT_INLINE static Writers mapWriters(Writers All, Function Change) {
    Writers Changed = 0;
    for (size_t Shift = 0; Shift < Count * 32; Shift += 32)
      Changed |= Writers{Change(Writer(All >> Shift))} << Shift;
    return Changed;
  }

  /// Returns the last writers of the bytes, and points `Last` to where they are
  /// stored. `Last` stays null for part of a word that is not split.
  IMPACT_INLINE static Writers loadWriters(Granule *Region, uintptr_t Address,
                                           Writer *&Last) {
    Writer *First = &wordWriter(Region, Address);
    if (Size < WordSize) {
      if (Writer Whole = loadRelaxed(*First); Whole != writer::Split)
        return mapWriters(0, [&](Writer) { return Whole; });
      First = &byteWriter(Region, Address);
    }
    Writers Found = 0;
    memcpy(&Found, Last = First, sizeof Found);
    return Found;
  }

  IMPACT_INLINE static uint64_t hashWriters(Writers All) {
    return uint64_t(All) + uint64_t(__uint128_t{All} >> 64) * Spread;
  }

  IMPACT_INLINE static Writers writersAfter(const Task &Self, Writers Before,
                                            ContextIndex Where) {
    return mapWriters(Before, [&](Writer One) {
      return Writes ? writer::afterWrite(Self, Where)
                    : writer::afterRead(Self, One);
    });
  }

  IMPACT_INLINE static void storeWriters(Granule *Region, uintptr_t Address,
                                         Writer *Last, Writers After) {
    if (Size < WordSize && !Last) {
      splitWord(Region, Address);
      Last = &byteWriter(Region, Address);
    }
    memcpy(Last, &After, sizeof After);
  }

  template <bool InTurn>
  IMPACT_INLINE static void check(Task &Self, Granule &Shadow,
                                  uintptr_t Address, ContextIndex Where) {
    Cell Mine = stampOf(Self) | Cell{Where} << cell::ContextShift |
                alignedBytes<Size>(Address) | cell::Plain |
                (Writes ? cell::Write : 0);
    Granule &End = (&Shadow)[Size > GranuleSize];
    if (InTurn && Writes &&
        (!Self.isOnStack(Address) ||
         isTouchedByOthers(Self, Shadow, Address, Mine) ||
         (Size > GranuleSize &&
          isTouchedByOthers(Self, End, Address + GranuleSize, Mine))))
      Engines.Serial.execution().noteProgress();
    if (!isRecorded(Shadow, Mine) ||
        (Size > GranuleSize && !isRecorded(End, Mine)))
      checkUnrecorded(Self, Shadow, Address, Mine);
  }

  IMPACT_NOINLINE static void checkUnrecorded(Task &Self, Granule &Shadow,
                                              uintptr_t Address, Cell Mine) {
    BusyScope Busy(Self);
    checkAligned<Size>(Self, Shadow, Address, Mine);
  }

  /// The memo has missed. Takes the general path, and remembers the result.
  IMPACT_NOINLINE static void watchAndMemoise(uintptr_t Address,
                                              const format::Placement *Place,
                                              Memo Known, Writers Before) {
    Task &Self = *CurrentTask;
    bool IsSplit =
        mapWriters(Before, [](Writer One) { return One == writer::Split; });
    if (ContextIndex Where = watchAccess(Self, What, Address, Size, Place);
        Where && !IsSplit)
      Known.remember(Self, Where << 1 |
                               (ShadowMemory.KeepsWriters &&
                                writersAfter(Self, Before, Where) != Before));
  }

  IMPACT_NOINLINE static void watchSlowly(uintptr_t Address,
                                          const format::Placement *Place) {
    if (Task *Self = enterRuntime();
        Self && !Self->IgnoredAccesses && Settings.WatchesEveryAccess)
      watchAccess(*Self, What, Address, Size, Place);
  }
};

} // namespace
} // namespace impact::rt

#endif

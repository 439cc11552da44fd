#include "observe/shadow/Accesses.h"

#include "observe/Observers.h"
#include "observe/shadow/CheckGranule.h"
#include "platform/x86/Vectors.h"

namespace impact::rt {
namespace {

IMPACT_INLINE void checkGranule(Task &Self, Granule &Shadow, uintptr_t Address,
                                Cell Mine) {
  if (!isRecorded(Shadow, Mine))
    checkAndRecord(Self, Shadow, Address, Mine);
}

/// Whether `After` holds nothing but this task's access and what `Before` held.
/// Otherwise another thread has just updated the granule, and copying it to its
/// neighbours would invent accesses.
IMPACT_INLINE bool isOutcomeOf(WordPair Before, WordPair After, Cell Mine) {
  auto IsKnown = [&](Cell Kept) {
    return Kept == 0 || ((Kept ^ Mine) & cell::Stamp) == 0 ||
           Kept == Before[0] || Kept == Before[1];
  };
  return IsKnown(After[0]) && IsKnown(After[1]);
}

/// Checks whole granules of one region. Neighbouring granules often have equal
/// cells, so only the first of each such run is checked, and the result is
/// copied to the rest.
IMPACT_INLINE void checkRun(Task &Self, uintptr_t Address, size_t Count,
                            Cell Mine) {
  auto *Next = reinterpret_cast<WordPair *>(&shadowOf(Address));
  for (const WordPair *End = Next + Count; Next != End;) {
    WordPair Before = *Next;
    checkGranule(Self, *reinterpret_cast<Granule *>(Next), Address, Mine);
    const WordPair *First = Next++;
    // In an array of structures, most runs end at once and are worth no call.
    if (Next != End && (*Next)[0] == Before[0] && (*Next)[1] == Before[1]) {
      WordPair After = *First;
      // Granules with equal cells may have spilled different ones.
      if (!((Before[1] | After[1]) & cell::HasSpills) &&
          isOutcomeOf(Before, After, Mine))
        Next = replaceRun(Next, End, Before, After);
    }
    Address += (Next - First) * GranuleSize;
  }
}

IMPACT_NOINLINE void checkShort(Task &Self, uintptr_t Address, size_t Size,
                                Cell Mine) {
  forEachPart(
      &shadowOf(Address) - granuleIndex(Address), Address,
      Size, [&](Granule & Shadow, Cell Bytes) __attribute__((always_inline)) {
        checkGranule(Self, Shadow, Address, Mine | Bytes);
        Address = roundDown(Address, GranuleSize) + GranuleSize;
        return true;
      });
}

IMPACT_NOINLINE void checkRange(Task &Self, uintptr_t Address, uintptr_t End,
                                Cell Mine) {
  while (Address < End) {
    size_t Size = min(End - Address, GranuleSize - Address % GranuleSize);
    if (Size == GranuleSize) {
      Size = roundDown(min(End - Address, RegionSize - Address % RegionSize),
                       GranuleSize);
      checkRun(Self, Address, Size / GranuleSize, Mine | cell::Bytes);
    } else {
      checkGranule(Self, shadowOf(Address), Address,
                   Mine | bytesOf(Address, Size));
    }
    Address += Size;
  }
}

/// Calls `Use` with each granule of a heap block.
template <typename Function>
IMPACT_INLINE void forEachShadow(const Access &Block, Function Use) {
  Granule *Shadow = nullptr;
  for (uintptr_t Address = Block.Address; Address < Block.Address + Block.Size;
       Address += GranuleSize, ++Shadow) {
    if (!Shadow || Address % RegionSize == 0)
      Shadow = &shadowOf(Address);
    Use(*Shadow, Address);
  }
}

} // namespace

bool isShared(const Task &Self, const Access &Made) {
  for (uintptr_t Address = Made.Address, End = Address + Made.Size;
       Address < End;) {
    size_t Size = min(End - Address, GranuleSize - Address % GranuleSize);
    if (isTouchedByOthers(Self, shadowOf(Address), Address,
                          bytesOf(Address, Size)))
      return true;
    Address += Size;
  }
  return false;
}

IMPACT_NOINLINE void checkAccess(Task &Self, const Access &Made) {
  Self.AccessSize = Made.Size;
  Cell Mine =
      stampOf(Self) | Cell{Made.Where} << cell::ContextShift | Made.Kind;
  if (IMPACT_UNLIKELY(Made.Address % GranuleSize + Made.Size > GranuleSize))
    return isShort(Made.Address, Made.Size)
               ? checkShort(Self, Made.Address, Made.Size, Mine)
               : checkRange(Self, Made.Address, Made.Address + Made.Size, Mine);
  checkGranule(Self, shadowOf(Made.Address), Made.Address,
               Mine | bytesOf(Made.Address, Made.Size));
}

void recordAllocation(const Task &Self, const Access &Made) {
  Cell Allocated = stampOf(Self) | Cell{Made.Where} << cell::ContextShift |
                   cell::AllocatedMarker;
  forEachShadow(
      Made, [&](Granule &Shadow, uintptr_t) { Shadow.Cells[0] = Allocated; });
}

void checkFree(Task &Self, const Access &Made) {
  Cell Freed = stampOf(Self) | Cell{Made.Where} << cell::ContextShift |
               cell::FreedMarker;
  // Only an access from another slot can race with the free.
  constexpr Cell SlotMask = ((Cell{1} << SlotBits) - 1) << cell::SlotShift;
  auto IsOwn = [&](Cell Earlier) {
    return Earlier == 0 || ((Earlier ^ Freed) & SlotMask) == 0;
  };
  auto Check = [&](Cell Earlier) {
    if ((Earlier & cell::Bytes || cell::is(Earlier, cell::AllocatedMarker)) &&
        !happensBefore(Earlier, Self) && !Self.IgnoredAccesses)
      observer<RaceDetector>().noteRace(Self, Made, Earlier);
  };
  forEachShadow(Made, [&](Granule &Shadow, uintptr_t Address) {
    Cell First = Shadow.Cells[0], Second = Shadow.Cells[1];
    if (!IsOwn(First) || !IsOwn(Second) || Second & cell::HasSpills)
      forEachCell(Shadow, Address, Check);
    Shadow = {{Freed, 0}};
  });
}

} // namespace impact::rt

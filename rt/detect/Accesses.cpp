#include "detect/Accesses.h"

#include "detect/Race.h"
#include "detect/Visit.h"
#include "order/Slots.h"

namespace impact::rt {
namespace {

bool readsMemory(Action What) {
  return What == Action::Read || What == Action::AtomicLoad ||
         What == Action::AtomicUpdate;
}

/// Calls `Use` for each earlier access in the granule.
template <typename Function>
IMPACT_INLINE void forEachCell(const Granule &Shadow, Function Use) {
  Cell Second = loadRelaxed(Shadow.Cells[1]);
  Use(loadRelaxed(Shadow.Cells[0]));
  if (const Overflow *More = overflowOf(Second))
    for (const Cell &Earlier : More->Cells)
      Use(loadRelaxed(Earlier));
  else
    Use(Second);
}

/// Tells the behaviours what the access sees, before it is entered. Returns
/// whether another thread has touched its bytes.
IMPACT_NOINLINE bool lookBack(Thread &Self, const Granule &Shadow, Cell Mine) {
  ContextIndex Where = cell::where(Mine);
  bool WantsWriter = RecordsBehaviours && readsMemory(context(Where).What);
  bool Shared = false, SawWrite = false;
  forEachCell(
      Shadow, [&](Cell Earlier) __attribute__((always_inline)) {
        if (!(Earlier & Mine & cell::Bytes))
          return;
        // A slot may have passed to this thread from another.
        bool IsOwn = cell::slot(Earlier) == Self.ClockSlot &&
                     cell::epoch(Earlier) >= Self.FirstEpoch;
        Shared |= !IsOwn;
        if (!WantsWriter || !(Earlier & cell::Write))
          return;
        SawWrite = true;
        noteReadsFrom(
            Self, Where,
            {IsOwn ? Self.Index
                   : occupantOf(cell::slot(Earlier), cell::epoch(Earlier)),
             cell::where(Earlier)});
      });
  if (WantsWriter && !SawWrite)
    noteReadsFrom(Self, Where, {});
  if (RecordsBehaviours && Shared)
    noteSharedAccess(Self, Where);
  return Shared;
}

/// The same, but quick for a site that meets what it has met before.
IMPACT_INLINE bool lookBackOnce(Thread &Self, const Granule &Shadow,
                                Cell Mine) {
  Cell First = loadRelaxed(Shadow.Cells[0]),
       Second = loadRelaxed(Shadow.Cells[1]);
  if (IMPACT_UNLIKELY(overflowOf(Second)))
    return lookBack(Self, Shadow, Mine);
  // Who made it and where, but not when; the count of threads stands for the
  // reuse of slots.
  constexpr Cell Origin = ((Cell{1} << cell::EpochShift) - 1) & ~cell::Bytes;
  auto OriginOf = [&](Cell Earlier) {
    return Earlier & Mine & cell::Bytes ? Earlier & Origin : 0;
  };
  uint64_t Locks = Self.Held.empty()
                       ? 0
                       : Self.Held.back().Where +
                             Self.Held.size() * uint64_t{Self.Held[0].Where};
  uint64_t Meeting = ((Mine & Origin) +
                      (uint64_t{loadRelaxed(Evidence->ThreadsCount)} << 42)) *
                         0x9e3779b97f4a7c15 +
                     OriginOf(First) * 0xbf58476d1ce4e5b9 +
                     OriginOf(Second) * 0x94d049bb133111eb +
                     Locks * 0xd6e8feb86659fd93;
  uint64_t &Known =
      Self.Cache->Meetings[Meeting >> (64 - ContextCache::MeetingBits)];
  if (IMPACT_UNLIKELY((Known ^ Meeting) > 1))
    Known = (Meeting & ~uint64_t{1}) | lookBack(Self, Shadow, Mine);
  return Known & 1;
}

IMPACT_INLINE bool checkGranule(Thread &Self, Granule &Shadow,
                                uintptr_t Address, Cell Mine) {
  bool Shared = (RecordsBehaviours || (Serial && Mine & cell::Write)) &&
                lookBackOnce(Self, Shadow, Mine);
  // Only behaviours care which of an epoch's writes came last.
  if ((RecordsBehaviours && Mine & cell::Write) ||
      !covers(loadRelaxed(Shadow.Cells[0]), loadRelaxed(Shadow.Cells[1]),
              Mine & (cell::Stamp | cell::MarkerBits)))
    visit(Self, Shadow, Address, Mine);
  return Shared;
}

using CellPair = Cell __attribute__((vector_size(16), may_alias));

/// Passes the granules that equal `Before`, and makes them `After`.
template <bool Changes>
IMPACT_INLINE CellPair *passAlike(CellPair *Next, const CellPair *End,
                                  CellPair Before, CellPair After) {
  auto IsZero = [](CellPair Bits) { return (Bits[0] | Bits[1]) == 0; };
  for (; End - Next >= 4 && IsZero((Next[0] ^ Before) | (Next[1] ^ Before) |
                                   (Next[2] ^ Before) | (Next[3] ^ Before));
       Next += 4)
    if (Changes)
      Next[0] = Next[1] = Next[2] = Next[3] = After;
  for (; Next != End && IsZero(*Next ^ Before); ++Next)
    if (Changes)
      *Next = After;
  return Next;
}

/// False if another thread's access has come in meanwhile: copying that to the
/// neighbours would invent accesses.
IMPACT_INLINE bool isOutcomeOf(CellPair Before, CellPair After, Cell Mine) {
  auto IsKnown = [&](Cell Kept) {
    return Kept == 0 || ((Kept ^ Mine) & cell::Stamp) == 0 ||
           Kept == Before[0] || Kept == Before[1];
  };
  return IsKnown(After[0]) && IsKnown(After[1]);
}

/// Whole granules of one region. Neighbours mostly have one history, and then
/// have one future too.
IMPACT_INLINE bool checkRun(Thread &Self, uintptr_t Address, size_t Count,
                            Cell Mine) {
  bool Shared = false;
  auto *Next = reinterpret_cast<CellPair *>(&shadowOf(Address));
  for (const CellPair *End = Next + Count; Next != End;) {
    CellPair Before = *Next;
    Shared |=
        checkGranule(Self, *reinterpret_cast<Granule *>(Next), Address, Mine);
    CellPair After = *Next;
    const CellPair *First = Next++;
    if (After[0] == Before[0] && After[1] == Before[1])
      Next = passAlike<false>(Next, End, Before, After);
    else if (!overflowOf(After[1]) && isOutcomeOf(Before, After, Mine))
      Next = passAlike<true>(Next, End, Before, After);
    Address += (Next - First) * GranuleSize;
  }
  return Shared;
}

IMPACT_NOINLINE bool checkRange(Thread &Self, uintptr_t Address, uintptr_t End,
                                Cell Mine) {
  bool Shared = false;
  while (Address < End) {
    size_t Size = min(End - Address, GranuleSize - Address % GranuleSize);
    if (Size == GranuleSize) {
      Size = roundDown(min(End - Address, RegionSize - Address % RegionSize),
                       GranuleSize);
      Shared |= checkRun(Self, Address, Size / GranuleSize, Mine | cell::Bytes);
    } else {
      Shared |= checkGranule(Self, shadowOf(Address), Address,
                             Mine | bytesOf(Address, Size));
    }
    Address += Size;
  }
  return Shared;
}

} // namespace

IMPACT_NOINLINE bool checkAccess(Thread &Self, const Access &Made) {
  CurrentAccessSize = Made.Size;
  Cell Mine =
      stampOf(Self) | Cell{Made.Where} << cell::ContextShift | Made.Kind;
  if (IMPACT_UNLIKELY(Made.Address % GranuleSize + Made.Size > GranuleSize))
    return checkRange(Self, Made.Address, Made.Address + Made.Size, Mine);
  return checkGranule(Self, shadowOf(Made.Address), Made.Address,
                      Mine | bytesOf(Made.Address, Made.Size));
}

void checkFree(Thread &Self, const Access &Made) {
  Cell Freed = stampOf(Self) | Cell{Made.Where} << cell::ContextShift |
               cell::FreedMarker;
  // Another thread's accesses have another slot, which shows in this.
  constexpr Cell SlotMask = ((Cell{1} << SlotBits) - 1) << cell::SlotShift;
  auto IsOwn = [&](Cell Earlier) {
    return Earlier == 0 || ((Earlier ^ Freed) & SlotMask) == 0;
  };
  Granule *Shadow = nullptr;
  for (uintptr_t Address = Made.Address; Address < Made.Address + Made.Size;
       Address += GranuleSize, ++Shadow) {
    if (!Shadow || Address % RegionSize == 0)
      Shadow = &shadowOf(Address);
    Cell First = Shadow->Cells[0], Second = Shadow->Cells[1];
    if (!IsOwn(First) || !IsOwn(Second) || overflowOf(Second)) {
      forEachCell(*Shadow, [&](Cell Earlier) {
        if (Earlier & cell::Bytes &&
            cell::epoch(Earlier) > Self.Clock.get(cell::slot(Earlier)))
          noteRace(Self, Made, Earlier);
      });
      if (overflowOf(Second))
        dropOverflow(*Shadow);
    }
    *Shadow = {{Freed, 0}};
  }
}

} // namespace impact::rt

#include "detect/Accesses.h"

#include "behaviours/Behaviours.h"
#include "detect/Heap.h"
#include "detect/Race.h"
#include "order/Slots.h"

namespace impact::rt {
namespace {

/// One access to one granule.
class Visit {
public:
  IMPACT_INLINE Visit(Thread &Self, const Access &Made, Cell Mine)
      : Self(Self), Made(Made), Mine(Mine) {}

  IMPACT_INLINE void enter(Granule &Shadow, uintptr_t Address) {
    Cell Second = loadRelaxed(Shadow.Cells[1]);
    if (IMPACT_UNLIKELY(overflowOf(Second)))
      return enterCrowded(Shadow.Cells[0], *overflowOf(Second));
    Cell First = loadRelaxed(Shadow.Cells[0]);
    if (IMPACT_UNLIKELY(!(First & cell::Bytes)) && isFreed(First, Address))
      return;
    Cell NewFirst = meet(First), NewSecond = meet(Second);
    if (!absorb(NewFirst) && !absorb(NewSecond)) {
      if (!NewFirst || isSettledWrite(NewFirst, NewSecond))
        NewFirst = Mine;
      else if (!NewSecond || isSettledWrite(NewSecond, NewSecond))
        NewSecond = Mine;
      else
        return spill(Shadow, Address, NewFirst, NewSecond);
    }
    if (NewFirst != First)
      storeRelaxed(Shadow.Cells[0], NewFirst);
    if (NewSecond != Second)
      storeRelaxed(Shadow.Cells[1], NewSecond);
  }

  bool SawOtherThread = false;
  bool SawWrite = false;

private:
  IMPACT_INLINE bool isFreed(Cell First, uintptr_t Address) {
    if (First == 0 && IMPACT_LIKELY(!mayBeInLargeFreedBlock(Address)))
      return false;
    Cell Freed = First ? First : findLargeFreedBlock(Address);
    if (!cell::is(Freed, cell::FreedMarker))
      return false;
    noteUseAfterFree(Self, Made, Freed);
    return true;
  }

  /// Checks an earlier access, and returns what must still be kept of it.
  IMPACT_INLINE Cell meet(Cell Earlier) {
    if (!(Earlier & Mine & cell::Bytes))
      return Earlier & cell::Bytes ? Earlier : 0;
    bool Ordered = true;
    if (cell::slot(Earlier) != Self.ClockSlot) {
      SawOtherThread = true;
      Ordered = cell::epoch(Earlier) <= Self.Clock.get(cell::slot(Earlier));
      Cell Either = Earlier | Mine;
      if (IMPACT_UNLIKELY(!Ordered && Either & cell::Write &&
                          Either & cell::Plain))
        noteRace(Self, Made, Earlier);
    }
    if (IMPACT_UNLIKELY(RecordsBehaviours))
      observe(Earlier);
    // Whatever races with a superseded access races with this one too.
    bool Superseded =
        Mine & cell::Write
            ? Ordered || Earlier & cell::Write || Mine & cell::Plain
            : Ordered && !(Earlier & cell::Write) &&
                  (Mine & cell::Plain || !(Earlier & cell::Plain));
    if (!Superseded)
      return Earlier;
    Earlier &= ~(Mine & cell::Bytes);
    return Earlier & cell::Bytes ? Earlier : 0;
  }

  IMPACT_NOINLINE void observe(Cell Earlier) {
    // A slot may have passed to this thread from another.
    ThreadIndex Owner = occupantOf(cell::slot(Earlier), cell::epoch(Earlier));
    SawOtherThread |= Owner != Self.Index;
    if (!(Earlier & cell::Write) || !reads(context(Made.Where).What))
      return;
    SawWrite = true;
    noteReadsFrom(Self, Made.Where, {Owner, cell::where(Earlier)});
  }

  /// Merges with a record of the same site and epoch.
  IMPACT_INLINE bool absorb(Cell &Kept) const {
    if ((Kept ^ Mine) & ~cell::Bytes)
      return false;
    Kept |= Mine;
    return true;
  }

  /// A write that every thread has seen can race no more, so when both cells
  /// are taken it makes room. Data that all threads read stays small that way.
  IMPACT_INLINE bool isSettledWrite(Cell Kept, Cell Second) {
    return Second && Kept & cell::Write && !(Mine & cell::Write) && !Serial &&
           !RecordsBehaviours && isKnownToAll(Self, Kept);
  }

  IMPACT_NOINLINE void spill(Granule &Shadow, uintptr_t Address, Cell First,
                             Cell Second) {
    storeRelaxed(Shadow.Cells[0], First);
    Overflow &More = addOverflow(Address);
    storeRelaxed(More.Cells[0], Second);
    place(More);
  }

  IMPACT_NOINLINE void enterCrowded(Cell &First, Overflow &More) {
    bool Absorbed = false;
    auto Update = [&](Cell &Slot) {
      Cell Earlier = loadRelaxed(Slot);
      Cell Kept = meet(Earlier);
      Absorbed = Absorbed || absorb(Kept);
      if (Kept != Earlier)
        storeRelaxed(Slot, Kept);
    };
    Update(First);
    for (Cell &Slot : More.Cells)
      Update(Slot);
    if (Absorbed)
      return;
    if (loadRelaxed(First) == 0)
      return storeRelaxed(First, Mine);
    place(More);
  }

  /// Nine cells hold a write for each byte; if they are full, a read goes.
  void place(Overflow &More) const {
    size_t Start = uint32_t(Self.ClockSlot) % Overflow::Size, Victim = Start;
    for (size_t Step = Overflow::Size; Step-- > 0;) {
      size_t Index = (Start + Step) % Overflow::Size;
      Cell Kept = loadRelaxed(More.Cells[Index]);
      if (Kept == 0)
        return storeRelaxed(More.Cells[Index], Mine);
      if (!(Kept & cell::Write))
        Victim = Index;
    }
    storeRelaxed(More.Cells[Victim], Mine);
  }

  static bool isKnownToAll(Thread &Self, Cell Write) {
    // Threads only learn more, and new ones inherit, so a yes holds for good.
    static IMPACT_THREAD_LOCAL Cell LastSettled, LastUnsettled, UnsettledAt;
    Cell Stamp = Write & cell::Stamp;
    if (Stamp == LastSettled)
      return true;
    if (Stamp == LastUnsettled && UnsettledAt == stampOf(Self))
      return false;
    Locked Guard(threadsLock());
    bool Known = true;
    // One that is joining is about to learn, and does nothing meanwhile.
    for (const Thread *Other : liveThreads())
      Known =
          Known &&
          (Other->Clock.get(cell::slot(Write)) >= cell::epoch(Write) ||
           (loadRelaxed(Other->Blocked) && Other->Next.What == Action::Join));
    (Known ? LastSettled : LastUnsettled) = Stamp;
    UnsettledAt = stampOf(Self);
    return Known;
  }

public:
  static bool reads(Action What) {
    return What == Action::Read || What == Action::AtomicLoad ||
           What == Action::AtomicUpdate;
  }

private:
  Thread &Self;
  const Access &Made;
  Cell Mine;
};

IMPACT_INLINE Cell bytesOf(uintptr_t Start, size_t Size) {
  return ((Cell{1} << Size) - 1) << (Start % GranuleSize);
}

IMPACT_INLINE Cell describeAccess(const Thread &Self, const Access &Made) {
  return stampOf(Self) | Cell{Made.Where} << cell::ContextShift | Made.Kind;
}

IMPACT_INLINE bool visitGranule(Thread &Self, const Access &Made, Cell Mine,
                                uintptr_t Address) {
  Visit Here(Self, Made, Mine);
  Here.enter(shadowOf(Address), Address);
  if (IMPACT_UNLIKELY(RecordsBehaviours)) {
    if (!Here.SawWrite && Visit::reads(context(Made.Where).What))
      noteReadsFrom(Self, Made.Where, {});
    if (Here.SawOtherThread)
      noteSharedAccess(Self, Made.Where);
  }
  return Here.SawOtherThread;
}

using CellPair = Cell __attribute__((vector_size(16), may_alias));

/// Whole granules of one region. Neighbours mostly have one history, and then
/// have one future too.
bool visitRun(Thread &Self, const Access &Made, Cell Mine, uintptr_t Address,
              size_t Count) {
  bool Shared = false;
  auto *Next = reinterpret_cast<CellPair *>(&shadowOf(Address));
  for (const CellPair *End = Next + Count; Next != End;) {
    CellPair Before = *Next;
    Shared |= visitGranule(Self, Made, Mine, Address);
    CellPair After = *Next;
    const CellPair *First = Next++;
    auto IsAlike = [&] {
      return Next != End &&
             (((*Next)[0] ^ Before[0]) | ((*Next)[1] ^ Before[1])) == 0;
    };
    if (After[0] == Before[0] && After[1] == Before[1])
      while (IsAlike())
        ++Next;
    else if (!overflowOf(After[1]))
      while (IsAlike())
        *Next++ = After;
    Address += (Next - First) * GranuleSize;
  }
  return Shared;
}

IMPACT_NOINLINE bool checkRange(Thread &Self, const Access &Made) {
  Cell Mine = describeAccess(Self, Made);
  bool Shared = false;
  for (uintptr_t Address = Made.Address, End = Address + Made.Size;
       Address < End;) {
    size_t Size = min(End - Address, GranuleSize - Address % GranuleSize);
    if (Size == GranuleSize && End - Address >= 2 * GranuleSize) {
      Size = roundDown(min(End - Address, RegionSize - Address % RegionSize),
                       GranuleSize);
      Shared |=
          visitRun(Self, Made, Mine | cell::Bytes, Address, Size / GranuleSize);
    } else {
      Shared |=
          visitGranule(Self, Made, Mine | bytesOf(Address, Size), Address);
    }
    Address += Size;
  }
  return Shared;
}

} // namespace

IMPACT_INLINE bool checkAccessInline(Thread &Self, const Access &Made) {
  if (IMPACT_UNLIKELY(Made.Address % GranuleSize + Made.Size > GranuleSize))
    return checkRange(Self, Made);
  return visitGranule(
      Self, Made, describeAccess(Self, Made) | bytesOf(Made.Address, Made.Size),
      Made.Address);
}

bool checkAccess(Thread &Self, const Access &Made) {
  return checkAccessInline(Self, Made);
}

void checkFree(Thread &Self, const Access &Made) {
  Cell Freed = stampOf(Self) | Cell{Made.Where} << cell::ContextShift |
               cell::FreedMarker;
  auto Check = [&](Cell Earlier) {
    if (Earlier & cell::Bytes &&
        IMPACT_UNLIKELY(cell::epoch(Earlier) >
                        Self.Clock.get(cell::slot(Earlier))))
      noteRace(Self, Made, Earlier);
  };
  for (size_t Offset = 0; Offset < Made.Size; Offset += GranuleSize) {
    Granule &Shadow = shadowOf(Made.Address + Offset);
    Check(Shadow.Cells[0]);
    Check(Shadow.Cells[1]);
    if (const Overflow *More = overflowOf(Shadow.Cells[1])) {
      for (Cell Earlier : More->Cells)
        Check(Earlier);
      dropOverflow(Shadow);
    }
    Shadow = {{Freed, 0}};
  }
}

} // namespace impact::rt

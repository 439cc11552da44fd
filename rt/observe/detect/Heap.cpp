#include "observe/detect/Heap.h"

#include "model/Modules.h"
#include "model/options/Options.h"
#include "model/order/Slots.h"
#include "observe/detect/Race.h"
#include "observe/report/Report.h"

namespace impact::rt {

uintptr_t LargeFreedStart, LargeFreedSpan;

namespace {

/// Marking more would touch shadow pages that the program never needed.
constexpr size_t MarkedBytes = 4096;
/// The quarantine's share of memory, for each block that it may hold. A serial
/// run is short and may use more.
constexpr size_t BytesPerBlockInParallel = 4096;
constexpr size_t BytesPerBlockInSerial = 1 << 20;

struct FreedBlock {
  uintptr_t Start;
  size_t Size;
};

/// It outlasts its thread: the next one in the seat goes on with it.
struct Quarantine {
  /// A ring.
  FreedBlock *Blocks;
  size_t Oldest, Count, Bytes;
};

void (*ReleaseBlock)(void *);
PerThread<Quarantine> Quarantines;
SpinLock LargeBlocksLock;
Vector<FreedBlock> LargeBlocks;

/// Its second cell is the size while the block is live or in quarantine, and
/// then the FreedMarker.
Granule &headerOf(uintptr_t Block) { return shadowOf(Block - GranuleSize); }

Actor actorOf(Cell Marker) {
  return {occupantOf(cell::slot(Marker), cell::epoch(Marker)),
          cell::where(Marker)};
}

void listLargeBlock(FreedBlock Block, bool Listed) {
  Locked Guard(LargeBlocksLock);
  if (Listed)
    LargeBlocks.push(Block);
  uintptr_t Low = UINTPTR_MAX, High = 0;
  for (uint32_t Index = LargeBlocks.size(); Index-- > 0;) {
    FreedBlock &Entry = LargeBlocks[Index];
    if (!Listed && Entry.Start == Block.Start) {
      LargeBlocks.erase(&Entry);
      continue;
    }
    Low = min(Low, Entry.Start);
    High = max(High, Entry.Start + Entry.Size);
  }
  storeRelaxed(LargeFreedStart, Low);
  storeRelaxed(LargeFreedSpan, High - min(Low, High));
}

IMPACT_INLINE void giveBack(FreedBlock Block) {
  headerOf(Block.Start).Cells[1] = shadowOf(Block.Start).Cells[0];
  clearShadow(Block.Start, min(Block.Size, MarkedBytes));
  ReleaseBlock(reinterpret_cast<void *>(Block.Start));
}

IMPACT_INLINE void releaseOldest(Quarantine &Own) {
  FreedBlock Block = Own.Blocks[Own.Oldest];
  Own.Oldest = Own.Oldest + 1 == Options.QuarantineBlocks ? 0 : Own.Oldest + 1;
  --Own.Count;
  Own.Bytes -= Block.Size;
  if (Block.Size > MarkedBytes)
    listLargeBlock(Block, false);
  giveBack(Block);
}

void reportHeapError(FindingKind Kind, Thread &Self, const Access &Made,
                     Cell Freed) {
  Report Error(Kind);
  Error.Object = Made.Address;
  Error.addParty({Self.Index, Made.Where});
  Error.addParty(actorOf(Freed));
  if (!Error.isNew())
    return;
  describeAccess(Error.Text, "", {Self.Index, Made.Where}, Made.Size, nullptr);
  describeAccess(Error.Text, "Previous ", actorOf(Freed), 0, nullptr);
  describeMemory(Error.Text, Made.Address);
  Error.submit();
}

bool describeHeapBlock(TextBuffer &Out, uintptr_t Address) {
  constexpr size_t FarthestHeader = 4 << 20;
  uintptr_t Block = roundDown(Address, GranuleSize);
  for (; Address - Block < FarthestHeader && Block >= GranuleSize &&
         regionOf(Block - GranuleSize);
       Block -= GranuleSize) {
    Granule Header = headerOf(Block);
    if (!cell::is(Header.Cells[0], cell::BlockMarker))
      continue;
    bool IsGone = Header.Cells[1] & cell::MarkerBits;
    size_t Size = Header.Cells[1] >> cell::ContextShift;
    if (IsGone ? Block != Address : Address - Block >= max<size_t>(Size, 1))
      continue;
    Out << "  The memory is at offset " << Address - Block
        << " of a heap block";
    if (!IsGone)
      Out << " of size " << Size;
    Out << ", allocated by " << ThreadLabel{actorOf(Header.Cells[0]).Thread}
        << ":\n";
    printStack(Out, cell::where(Header.Cells[0]));
    return true;
  }
  return false;
}

} // namespace

void startHeap(void (*Release)(void *)) {
  ReleaseBlock = Release;
  Quarantines.start();
}

SpinLock &largeBlocksLock() { return LargeBlocksLock; }

void noteAllocation(Thread *Self, ContextIndex Where, uintptr_t Block,
                    size_t Size) {
  headerOf(Block) = {{(Self ? stampOf(*Self) : 0) |
                          Cell{Where} << cell::ContextShift | cell::BlockMarker,
                      Size << cell::ContextShift}};
}

bool isDoubleFree(Thread &Self, ContextIndex Where, uintptr_t Block) {
  Cell Freed = shadowOf(Block).Cells[0];
  if (!cell::is(Freed, cell::FreedMarker))
    Freed = headerOf(Block).Cells[1];
  if (IMPACT_LIKELY(!cell::is(Freed, cell::FreedMarker)))
    return false;
  if (Options.Detect.Heap)
    reportHeapError(FindingKind::DoubleFree, Self, {Block, 0, Where, 0}, Freed);
  return true;
}

bool isAllocatedBlock(uintptr_t Block) {
  return cell::is(headerOf(Block).Cells[0], cell::BlockMarker);
}

void retireBlock(Thread *Self, ContextIndex Where, uintptr_t Block,
                 size_t Size) {
  resetSyncObjects(Block, Size);
  if (Size > MarkedBytes)
    clearShadow(Block + MarkedBytes, Size - MarkedBytes);
  if (!Self) {
    shadowOf(Block).Cells[0] = 0;
    return giveBack({Block, Size});
  }
  checkFree(*Self, {Block, min(Size, MarkedBytes), Where, 0});

  size_t Capacity = Options.QuarantineBlocks;
  size_t MostBytes =
      Capacity * (Serial ? BytesPerBlockInSerial : BytesPerBlockInParallel);
  if (Size > MostBytes)
    return giveBack({Block, Size});
  Quarantine &Own = Quarantines[*Self];
  if (IMPACT_UNLIKELY(!Own.Blocks))
    Own.Blocks = allocateZeroed<FreedBlock>(Capacity);
  while (Own.Count == Capacity || Own.Bytes + Size > MostBytes)
    releaseOldest(Own);
  size_t Newest = Own.Oldest + Own.Count++;
  Own.Blocks[Newest < Capacity ? Newest : Newest - Capacity] = {Block, Size};
  Own.Bytes += Size;
  if (Size > MarkedBytes)
    listLargeBlock({Block, Size}, true);
}

Cell findLargeFreedBlock(uintptr_t Address) {
  Locked Guard(LargeBlocksLock);
  for (const FreedBlock &Block : LargeBlocks)
    if (Address - Block.Start < Block.Size)
      return shadowOf(Block.Start).Cells[0];
  return 0;
}

IMPACT_NOINLINE void noteUseAfterFree(Thread &Self, const Access &Made,
                                      Cell Freed) {
  if (Options.Detect.Heap)
    reportHeapError(FindingKind::UseAfterFree, Self, Made, Freed);
  else if (cell::epoch(Freed) > Self.Clock.get(cell::slot(Freed)))
    noteRace(Self, Made, Freed);
}

void checkNotFreed(Thread &Self, const Operation &Next) {
  const Granule *Region = loadRelaxed(regionOf(Next.Object));
  Cell First = Region ? Region[granuleIndex(Next.Object)].Cells[0] : 0;
  if (IMPACT_UNLIKELY(cell::is(First, cell::FreedMarker)))
    noteUseAfterFree(Self, {Next.Object, 0, Next.Where, 0}, First);
}

void describeMemory(TextBuffer &Out, uintptr_t Address) {
  if (findGlobal(Address).Name) {
    Out << "  The memory is the global variable " << ObjectLabel{Address}
        << ".\n\n";
    return;
  }
  {
    Locked Guard(threadsLock());
    for (const Thread *Owner : liveThreads())
      if (Owner->isOnStack(Address)) {
        Out << "  The memory is on the stack of " << ThreadLabel{Owner->Index}
            << ".\n\n";
        return;
      }
  }
  if (!KeepsCells || !describeHeapBlock(Out, Address))
    Out << "  The memory is at " << Hex{Address} << ".\n\n";
}

} // namespace impact::rt

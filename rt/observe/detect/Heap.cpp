#include "observe/detect/Heap.h"

#include "model/options/Options.h"
#include "observe/Observers.h"
#include "observe/report/DescribeMemory.h"
#include "observe/report/Report.h"
#include "platform/glibc/Allocator.h"

namespace impact::rt {

/// Only so many bytes of a new or a freed block are marked. Marking more would
/// touch shadow pages that the program never needed.
static constexpr size_t MarkedBytes = 4096;

void HeapDetector::listLargeBlock(FreedBlock Block, bool Listed) {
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
  storeRelaxed(ShadowMemory.LargeFreedStart, Low);
  storeRelaxed(ShadowMemory.LargeFreedSpan, High - min(Low, High));
}

IMPACT_INLINE void HeapDetector::giveBack(FreedBlock Block) {
  headerOf(Block.Start).Cells[1] = shadowOf(Block.Start).Cells[0];
  clearShadow(Block.Start, min(Block.Size, MarkedBytes));
  glibcAllocator().Free(reinterpret_cast<void *>(Block.Start));
}

IMPACT_INLINE void HeapDetector::releaseOldest(Quarantine &Own) {
  FreedBlock Block = Own.Blocks[Own.Oldest];
  Own.Oldest = Own.Oldest + 1 == Options.QuarantineBlocks ? 0 : Own.Oldest + 1;
  --Own.Count;
  Own.Bytes -= Block.Size;
  if (Block.Size > MarkedBytes)
    listLargeBlock(Block, false);
  giveBack(Block);
}

static void reportHeapError(FindingKind Kind, Task &Self, const Access &Made,
                            Cell Freed) {
  Report Error(Kind);
  Error.Object = Made.Address;
  Error.addParty({Self.Index, Made.Where});
  Error.addParty(originOf(Freed));
  if (!Error.isNew())
    return;
  describeAccess(Error.Text, "", labelOf(Self), Made, nullptr);
  describeEarlier(Error.Text, Freed, Made.Address, nullptr);
  describeMemory(Error.Text, Made.Address);
  Error.submit();
}

Interest HeapDetector::start() {
  if (!ShadowMemory.KeepsCells)
    return Interest::None;
  Quarantines.start();
  return Interest::FastPath;
}

void HeapDetector::allocated(Task *Self, ContextIndex Where, uintptr_t Block,
                             size_t Size) {
  // A block that crosses a multiple of BytesPerHugePage shows that the heap is
  // growing, so the shadow beyond it gets huge pages. A vast block does not
  // count, since it may be meant to stay almost untouched.
  constexpr size_t LargestDenseBlock = 64 << 20, HeaderSize = 16;
  if (IMPACT_UNLIKELY((Block - HeaderSize) % BytesPerHugePage + HeaderSize +
                          Size >
                      BytesPerHugePage) &&
      Settings.FavoursSpeed && Size <= LargestDenseBlock)
    expectDenseUse(Block - HeaderSize, HeaderSize + Size);

  // A realloc that leaves the block in place keeps the earlier accesses.
  Granule Header = headerOf(Block);
  bool IsNew = !cell::is(Header.Cells[0], cell::BlockMarker) ||
               Header.Cells[1] & cell::MarkerBits;
  // A library may hand on what it allocates for itself by atomics of its own.
  if (Self && IsNew && detail(Where).IsOwnAllocation &&
      !detail(Where).IsIgnored && !Self->IgnoredAccesses)
    recordAllocation(*Self, {Block, min(Size, MarkedBytes), Where, 0});
  headerOf(Block) = {{(Self ? stampOf(*Self) : 0) |
                          Cell{Where} << cell::ContextShift | cell::BlockMarker,
                      Size << cell::ContextShift}};
}

/// Returns true, and reports it, if the block has been freed already.
static bool isDoubleFree(Task &Self, ContextIndex Where, uintptr_t Block) {
  Cell Freed = shadowOf(Block).Cells[0];
  if (!cell::is(Freed, cell::FreedMarker))
    Freed = headerOf(Block).Cells[1];
  if (IMPACT_LIKELY(!cell::is(Freed, cell::FreedMarker)))
    return false;
  if (Options.Detect.Heap)
    reportHeapError(FindingKind::DoubleFree, Self, {Block, 0, Where, 0}, Freed);
  return true;
}

/// Marks the block as freed. Puts it in quarantine, or gives it back to glibc
/// at once if it cannot go there.
void HeapDetector::retireBlock(Task *Self, ContextIndex Where, uintptr_t Block,
                               size_t Size) {
  SyncObjects.reset(Block, Size);
  if (Size > MarkedBytes)
    clearShadow(Block + MarkedBytes, Size - MarkedBytes);
  if (!Self) {
    shadowOf(Block).Cells[0] = 0;
    return giveBack({Block, Size});
  }
  checkFree(*Self, {Block, min(Size, MarkedBytes), Where, 0});

  size_t Capacity = Options.QuarantineBlocks;
  size_t MostBytes = Capacity * Settings.QuarantineBytesPerBlock;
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

bool HeapDetector::takesFreedBlock(Task *Self, ContextIndex Where,
                                   uintptr_t Block) {
  const auto *Pointer = reinterpret_cast<const void *>(Block);
  if (!Self)
    return retireBlock(nullptr, 0, Block, usableSize(Pointer)), true;
  BusyScope Busy(*Self);
  if (isDoubleFree(*Self, Where, Block))
    return true;
  // Without a marker, the block was allocated before the run began, or the
  // pointer is invalid. Leave it to glibc, which complains of the latter.
  if (!cell::is(headerOf(Block).Cells[0], cell::BlockMarker))
    return false;
  retireBlock(Self, Where, Block, usableSize(Pointer));
  return true;
}

void HeapDetector::emptyQuarantine(const Task &Self) {
  while (ShadowMemory.KeepsCells && Quarantines[Self].Count > 0)
    releaseOldest(Quarantines[Self]);
}

Cell HeapDetector::findLargeFreedBlock(uintptr_t Address) {
  Locked Guard(LargeBlocksLock);
  for (const FreedBlock &Block : LargeBlocks)
    if (Address - Block.Start < Block.Size)
      return shadowOf(Block.Start).Cells[0];
  return 0;
}

IMPACT_NOINLINE void
HeapDetector::noteUseAfterFree(Task &Self, const Access &Made, Cell Freed) {
  if (Options.Detect.Heap)
    reportHeapError(FindingKind::UseAfterFree, Self, Made, Freed);
  else if (!happensBefore(Freed, Self))
    observer<RaceDetector>().noteRace(Self, Made, Freed);
}

void HeapDetector::resumed(Task &Self, const Operation &Next) {
  // A condition variable or a barrier may be freed as soon as its waiters have
  // been woken, and a futex is never touched by a wake-up.
  if (!Next.Sync || Next.What == Action::Wake || Next.What == Action::Leave ||
      Next.Orders)
    return;
  if (IMPACT_UNLIKELY(isMarkedFreed(Next.Object)))
    noteUseAfterFree(Self, {Next.Object, 0, Next.Where, 0},
                     shadowOf(Next.Object).Cells[0]);
}

} // namespace impact::rt

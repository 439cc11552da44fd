#include "platform/Memory.h"

#include "platform/Limits.h"
#include "platform/System.h"

#include <cstring>
#include <sys/mman.h>

namespace impact::rt {
namespace {

struct FreeBlock {
  FreeBlock *Next;
};

/// Hands out a large mapping piece by piece. The pieces then share page tables,
/// whose creation is most of the cost of touching memory in a fresh process.
struct Arena {
  uintptr_t Next = 0;
  uintptr_t End = 0;

  void *take(size_t Size, size_t Alignment);
};

constinit struct {
  SpinLock Lock;
  Arena Blocks, Reservations;
  /// By size class.
  FreeBlock *FreeBlocks[64];
  size_t AddressSpace;
} OwnMemory{};

void *Arena::take(size_t Size, size_t Alignment) {
  if (roundUp(Next, Alignment) + Size > End) {
    // Under a limit, whatever is mapped ahead of need is taken from the
    // program.
    constexpr size_t Ample = size_t{1} << 30, Sparing = size_t{1} << 20;
    auto Map = [](size_t Length) {
      return systemCallOnAnyThread(SYS_mmap, 0, Length, PROT_READ | PROT_WRITE,
                                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE,
                                   -1, 0);
    };
    size_t Length = max(Size, Ample);
    long Start = addressSpaceLimit() == Unlimited ? Map(Length) : -1;
    if (Start < 0) {
      Length = max(Size, Sparing);
      Start = Map(Length);
    }
    if (Start < 0)
      giveUpForAddressSpace();
    systemCallOnAnyThread(SYS_madvise, Start, Length, MADV_DONTDUMP);
    countAddressSpace(Length);
    Next = Start;
    End = Start + Length;
  }
  Next = roundUp(Next, Alignment) + Size;
  return reinterpret_cast<void *>(Next - Size);
}

unsigned sizeClass(size_t Size) {
  return 64 - __builtin_clzl(max<size_t>(Size, 16) - 1);
}

} // namespace

SpinLock &allocatorLock() { return OwnMemory.Lock; }

void *reserve(size_t Size) {
  Locked Guard(OwnMemory.Lock);
  return OwnMemory.Reservations.take(roundUp(Size, PageSize), PageSize);
}

void countAddressSpace(size_t Size) { fetchAdd(OwnMemory.AddressSpace, Size); }

size_t runtimeAddressSpace() { return loadRelaxed(OwnMemory.AddressSpace); }

void discardPages(void *Start, size_t Size) {
  systemCallOnAnyThread(SYS_madvise, Start, Size, MADV_DONTNEED);
}

void populatePages(void *Start, size_t Size) {
  // This maps a page of shared memory for writing too, and takes its neighbours
  // along, which MADV_POPULATE_WRITE does not.
  uintptr_t First = roundDown(addressOf(Start), PageSize);
  systemCallOnAnyThread(SYS_madvise, First, addressOf(Start) + Size - First,
                        MADV_POPULATE_READ);
}

void preferHugePages(void *Start, size_t Size) {
  systemCallOnAnyThread(SYS_madvise, Start, Size, MADV_HUGEPAGE);
}

void *allocate(size_t Size) {
  unsigned Class = sizeClass(Size);
  size_t Rounded = size_t{1} << Class;
  FreeBlock *Block = nullptr;
  {
    Locked Guard(OwnMemory.Lock);
    Block = OwnMemory.FreeBlocks[Class];
    if (!Block)
      return OwnMemory.Blocks.take(Rounded, min<size_t>(Rounded, 64));
    OwnMemory.FreeBlocks[Class] = Block->Next;
  }
  return memset(Block, 0, Rounded);
}

void deallocate(void *Block, size_t Size) {
  if (!Block)
    return;
  Locked Guard(OwnMemory.Lock);
  FreeBlock *&Head = OwnMemory.FreeBlocks[sizeClass(Size)];
  static_cast<FreeBlock *>(Block)->Next = Head;
  Head = static_cast<FreeBlock *>(Block);
}

} // namespace impact::rt

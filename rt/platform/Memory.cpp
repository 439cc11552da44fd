#include "platform/Memory.h"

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

  void *take(size_t Size, size_t Alignment) {
    constexpr size_t MappingSize = size_t{1} << 30;
    if (roundUp(Next, Alignment) + Size > End) {
      size_t Length = max(Size, MappingSize);
      long Start =
          systemCall(SYS_mmap, 0, Length, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
      if (Start < 0) {
        constexpr char Message[] =
            "Impact: cannot reserve address space; lift `ulimit -v`, and do "
            "not run with vm.overcommit_memory=2\n";
        writeAll(2, Message, sizeof Message - 1);
        exitProcess(2);
      }
      systemCall(SYS_madvise, Start, Length, MADV_DONTDUMP);
      Next = Start;
      End = Start + Length;
    }
    Next = roundUp(Next, Alignment) + Size;
    return reinterpret_cast<void *>(Next - Size);
  }
};

constinit struct {
  SpinLock Lock;
  Arena Blocks, Reservations;
  /// By size class.
  FreeBlock *FreeBlocks[64];
} OwnMemory{};

unsigned sizeClass(size_t Size) {
  return 64 - __builtin_clzl(max<size_t>(Size, 16) - 1);
}

} // namespace

SpinLock &allocatorLock() { return OwnMemory.Lock; }

void *reserve(size_t Size) {
  Locked Guard(OwnMemory.Lock);
  return OwnMemory.Reservations.take(roundUp(Size, PageSize), PageSize);
}

void discardPages(void *Start, size_t Size) {
  systemCall(SYS_madvise, Start, Size, MADV_DONTNEED);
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

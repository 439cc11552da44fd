// Intercepts the allocator.
#include "entry/interceptors/Allocation.h"
#include "entry/interceptors/Interceptor.h"
#include "model/Modules.h"
#include "model/options/Options.h"
#include "observe/Observers.h"
#include "observe/detect/OpaqueLibraries.h"
#include "platform/Limits.h"
#include "platform/elf/Bindings.h"
#include "platform/glibc/Allocator.h"

#include <cstring>
#include <dlfcn.h>
#include <malloc.h>

extern "C" void *impact_malloc(size_t Size);

namespace impact::rt {

namespace {

/// The block's size, with a cap: if the pointer is invalid, its header may hold
/// anything.
size_t plausibleSize(const void *Block) {
  return min<size_t>(usableSize(Block), 1 << 30);
}

IMPACT_INLINE ContextIndex heapContext(Task &Self, Action What) {
  BusyScope Busy(Self);
  return Self.contextFor(What);
}

constinit Span<const char> LibcCode;

void announceHeapEvent(Task &Self, Action What, ContextIndex Where,
                       const void *Block, size_t Size, uintptr_t Caller = 0) {
  Operation Step = makeOperation(What, addressOf(Block));
  Step.Where = Where;
  Step.Argument = min<size_t>(Size, UINT32_MAX);
  Step.IsPoint = context(Where).Flags & format::Context::Racy;
  if (!Step.IsPoint && !Settings.ObservesEveryEvent)
    return;
  // The C library may hold a lock of its own, as localtime does.
  Step.KeepsTurn = Caller - addressOf(LibcCode.begin()) < LibcCode.size();
  approachUncancelled(Self, Step, nullptr);
  commit(Self, Step);
}

IMPACT_INLINE void *noteBlock(void *Block, size_t Size) {
  if (IMPACT_UNLIKELY(!Block && Size > 0))
    giveUpIfRuntimeTookRoom(Size);
  if (!Settings.WatchesHeap || !Block)
    return Block;
  Task *Self = currentTaskUnlessBusy();
  ContextIndex Where = Self ? heapContext(*Self, Action::Allocate) : 0;
  Observers.allocated(Self, Where, addressOf(Block), Size);
  if (IMPACT_UNLIKELY(Self && Settings.WatchesEveryAccess))
    announceHeapEvent(*Self, Action::Allocate, Where, Block, Size);
  return Block;
}

void freeBlock(void *Block, uintptr_t Caller) {
  if (!Settings.WatchesHeap || !Block)
    return glibcAllocator().Free(Block);
  Task *Self = currentTaskUnlessBusy();
  ContextIndex Where = Self ? heapContext(*Self, Action::Free) : 0;
  if (IMPACT_UNLIKELY(Self && Settings.WatchesEveryAccess))
    announceHeapEvent(*Self, Action::Free, Where, Block, usableSize(Block),
                      Caller);
  if (Observers.takesFreedBlock(Self, Where, addressOf(Block)))
    return;
  forgetMemory(addressOf(Block), plausibleSize(Block));
  glibcAllocator().Free(Block);
}

} // namespace

void watchHeap() {
  // glibc gives each thread an arena of 64 MB, and each arena needs a region of
  // shadow memory as well.
  if (addressSpaceLimit() != Unlimited)
    mallopt(M_ARENA_MAX, 1);
  Settings.WatchesHeap = ShadowMemory.Regions || Settings.WatchesEveryAccess ||
                         Options.Detect.SignalUnsafe;
  if (Settings.WatchesEveryAccess)
    LibcCode = segmentHolding(reinterpret_cast<void *>(glibcAllocator().Free));
  // An uninstrumented allocator in the program passes blocks between threads
  // with synchronisation that Impact cannot see.
  if (dlsym(RTLD_DEFAULT, "malloc") !=
          reinterpret_cast<void *>(impact_malloc) &&
      !isInstrumented("malloc"))
    Opaque.noteHidesEverything("the program's own malloc");
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(void *, malloc, size_t Size) {
  return noteBlock(glibcAllocator().Malloc(Size), Size);
}

IMPACT_REPLACEMENT(void *, calloc, size_t Count, size_t Size) {
  size_t Bytes = 0;
  if (__builtin_mul_overflow(Count, Size, &Bytes))
    Bytes = SIZE_MAX;
  return noteBlock(glibcAllocator().Calloc(Count, Size), Bytes);
}

IMPACT_REPLACEMENT(void, free, void *Block) { freeBlock(Block, IMPACT_CALLER); }

IMPACT_REPLACEMENT(void *, realloc, void *Block, size_t Size) {
  if (!Settings.WatchesHeap || !Block)
    return noteBlock(glibcAllocator().Realloc(Block, Size), Size);
  size_t Usable = usableSize(Block);
  if (Size <= Usable && Size > Usable / 2)
    return noteBlock(Block, Size);
  // Move the block, so that a use of the old pointer is caught. The spare room
  // keeps a block that grows in small steps from moving each time.
  size_t Room = Size > Usable ? max(Size, Usable + Usable / 4) : Size;
  void *Moved = Size > 0 ? glibcAllocator().Malloc(Room) : nullptr;
  // glibc's realloc would have needed room only for the growth.
  if (!Moved && Size > 0)
    giveUpIfRuntimeTookRoom(Room, Room - (Size - min(Size, Usable)));
  noteBlock(Moved, Size);
  if (Moved)
    memcpy(Moved, Block, min(Size, Usable));
  if (Moved || Size == 0)
    freeBlock(Block, IMPACT_CALLER);
  return Moved;
}

IMPACT_REPLACEMENT(void *, memalign, size_t Alignment, size_t Size) {
  return noteBlock(glibcAllocator().Memalign(Alignment, Size), Size);
}

// Unlike memalign, this refuses a wrong alignment since glibc 2.38.
IMPACT_REPLACEMENT(void *, aligned_alloc, size_t Alignment, size_t Size) {
  return noteBlock(glibcAllocator().AlignedAlloc(Alignment, Size), Size);
}

IMPACT_REPLACEMENT(void *, valloc, size_t Size) {
  return impact_memalign(PageSize, Size);
}

IMPACT_REPLACEMENT(void *, pvalloc, size_t Size) {
  return impact_memalign(PageSize, max(Size, roundUp(Size, PageSize)));
}

IMPACT_REPLACEMENT(int, posix_memalign, void **Block, size_t Alignment,
                   size_t Size) {
  if (Alignment < sizeof(void *) || (Alignment & (Alignment - 1)))
    return EINVAL;
  void *Allocated = impact_memalign(Alignment, Size);
  return Allocated ? (*Block = Allocated, 0) : ENOMEM;
}

IMPACT_REPLACEMENT(size_t, malloc_usable_size, void *Block) {
  return Block ? usableSize(Block) : 0;
}

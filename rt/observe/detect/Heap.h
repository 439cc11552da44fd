// Use after free and double free. A freed block is marked in the shadow memory
// and kept from reuse for a while. Blocks must have 8 bytes of the allocator's
// own before them, whose shadow describes the block.
#ifndef IMPACT_RT_OBSERVE_DETECT_HEAP_H
#define IMPACT_RT_OBSERVE_DETECT_HEAP_H

#include "observe/shadow/Accesses.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

/// `Release` gives a block back to the allocator.
void startHeap(void (*Release)(void *));

/// `Self` is null for a thread that the runtime does not follow.
void noteAllocation(Thread *Self, ContextIndex Where, uintptr_t Block,
                    size_t Size);
/// Reports it and returns true if the block has been freed already.
bool isDoubleFree(Thread &Self, ContextIndex Where, uintptr_t Block);
/// False also for a block from before the run.
bool isAllocatedBlock(uintptr_t Block);
/// Takes the block, and releases it now or later.
void retireBlock(Thread *Self, ContextIndex Where, uintptr_t Block,
                 size_t Size);

/// Large blocks are marked only at their start, and listed.
/// They all lie within this range.
extern uintptr_t LargeFreedStart, LargeFreedSpan;
/// The FreedMarker of the listed block that has the address, or 0.
Cell findLargeFreedBlock(uintptr_t Address);
SpinLock &largeBlocksLock();

void noteUseAfterFree(Thread &Self, const Access &Made, Cell Freed);
/// For primitives, whose memory the program does not access itself.
void checkNotFreed(Thread &Self, const Operation &Next);

/// A paragraph that names the variable, heap block or stack.
void describeMemory(TextBuffer &Out, uintptr_t Address);

} // namespace impact::rt

#endif

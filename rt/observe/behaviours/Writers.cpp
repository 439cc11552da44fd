#include "observe/behaviours/Writers.h"

#include "observe/Memo.h"
#include "observe/behaviours/Behaviours.h"

#include <cstring>

namespace impact::rt {
namespace {

constexpr uint32_t TagCount = writer::Tag / 2 + 1;

SpinLock TagsLock;
/// Tag 0 is nobody's.
uint32_t TagsUsed = 1;
ThreadIndex *ThreadByTag;
/// Oldest first.
Vector<uint32_t> VacantTags;

/// What an ended thread wrote will pass for the newcomer's, so it should at
/// least have had the same role.
uint32_t findTag(const Thread &Newcomer) {
  if (TagsUsed < TagCount)
    return TagsUsed++;
  if (VacantTags.empty())
    return TagCount - 1;
  uint32_t *Best = VacantTags.begin();
  for (uint32_t &Vacant : VacantTags)
    if (Evidence->Threads[ThreadByTag[Vacant]].Role == Newcomer.record().Role) {
      Best = &Vacant;
      break;
    }
  uint32_t Tag = *Best;
  VacantTags.erase(Best);
  return Tag;
}

class Passage {
public:
  Passage(Thread &Self, ContextIndex Where, bool Reads, bool Writes)
      : Self(Self), Where(Where), Reads(Reads), Writes(Writes) {}

  /// Within one region.
  IMPACT_INLINE void cross(uintptr_t Address, uintptr_t End) {
    Granule *Region = &shadowOf(Address) - granuleIndex(Address);
    if (uintptr_t Whole = min(roundUp(Address, WordSize), End);
        Address < Whole) {
      crossBytes(Region, Address, Whole);
      Address = Whole;
    }
    Writer *First = &wordWriter(Region, Address);
    Writer *Last = First + (End - Address) / WordSize;
    for (Writer *Word = First; Word != Last;) {
      Writer Before = loadRelaxed(*Word);
      if (IMPACT_LIKELY(Before != writer::Split)) {
        Word = passAlike(Word, Last, Before, meet(Before));
        continue;
      }
      uintptr_t Start = Address + (Word++ - First) * WordSize;
      crossBytes(Region, Start, Start + WordSize);
      rejoin(Region, Start);
    }
    if (Address = max(Address, roundDown(End, WordSize)); Address < End)
      crossBytes(Region, Address, End);
  }

private:
  /// Returns what the access makes of it.
  IMPACT_INLINE Writer meet(Writer Before) {
    if (Before == LatestBefore && LatestAfter != 0)
      return LatestAfter;
    Memo Known(Self, uint64_t{Where} << 2 | Writes, Before);
    if (uint64_t Unused = 0; !Known.recall(Unused)) {
      record(Before);
      Known.remember(Self, 0);
    }
    LatestBefore = Before;
    return LatestAfter = Writes ? writer::afterWrite(Self, Where)
                                : writer::afterRead(Self, Before);
  }

  IMPACT_NOINLINE void record(Writer Before) const {
    Writer Tag = Before & writer::Tag;
    bool IsOwn = Tag == Self.WriterTag;
    if (ContextIndex Write = Before >> writer::ContextShift; Reads)
      noteReadsFrom(
          Self, Where,
          Write ? Actor{IsOwn ? Self.Index : ThreadByTag[Tag / 2], Write}
                : Actor{});
    if (Before != 0 && (!IsOwn || Before & writer::Visited))
      noteSharedAccess(Self, Where);
  }

  /// Neighbours mostly have one writer. The word at `Next` has `Before`.
  IMPACT_INLINE static Writer *passAlike(Writer *Next, const Writer *End,
                                         Writer Before, Writer After) {
    using Words = uint64_t __attribute__((vector_size(64)));
    constexpr ptrdiff_t Step = sizeof(Words) / sizeof(Writer);
    constexpr uint64_t Twice = 0x100000001;
    bool Changes = Before != After;
    if (Changes)
      *Next = After;
    for (++Next; End - Next >= Step; Next += Step) {
      Words Block;
      memcpy(&Block, Next, sizeof Block);
      Block ^= Before * Twice;
      if (Block[0] | Block[1] | Block[2] | Block[3] | Block[4] | Block[5] |
          Block[6] | Block[7])
        break;
      Block = Words{} + After * Twice;
      if (Changes)
        memcpy(Next, &Block, sizeof Block);
    }
    for (; Next != End && *Next == Before; ++Next)
      if (Changes)
        *Next = After;
    return Next;
  }

  /// Within one word.
  void crossBytes(Granule *Region, uintptr_t Address, uintptr_t End) {
    if (Writer Whole = loadRelaxed(wordWriter(Region, Address));
        Whole != writer::Split && meet(Whole) == Whole)
      return;
    splitWord(Region, Address);
    for (; Address < End; ++Address) {
      Writer &Byte = byteWriter(Region, Address);
      if (Writer Before = Byte, After = meet(Before); After != Before)
        Byte = After;
    }
  }

  static void rejoin(Granule *Region, uintptr_t Address) {
    const Writer *Bytes = &byteWriter(Region, Address);
    if (Bytes[0] == Bytes[1] && Bytes[0] == Bytes[2] && Bytes[0] == Bytes[3])
      storeRelaxed(wordWriter(Region, Address), Bytes[0]);
  }

  Thread &Self;
  ContextIndex Where;
  bool Reads, Writes;
  Writer LatestBefore = 0, LatestAfter = 0;
};

} // namespace

void startWriters() {
  KeepsWriters = true;
  startShadow();
  ThreadByTag =
      static_cast<ThreadIndex *>(reserve(TagCount * sizeof(ThreadIndex)));
}

void assignWriterTag(Thread &Newcomer) {
  Locked Guard(TagsLock);
  uint32_t Tag = findTag(Newcomer);
  ThreadByTag[Tag] = Newcomer.Index;
  Newcomer.WriterTag = Tag * 2;
}

void releaseWriterTag(const Thread &Ended) {
  Locked Guard(TagsLock);
  if (ThreadByTag[Ended.WriterTag / 2] == Ended.Index)
    VacantTags.push(Ended.WriterTag / 2);
}

void unlockWriterTags() { TagsLock.unlock(); }

IMPACT_NOINLINE void followWriters(Thread &Self, uintptr_t Address, size_t Size,
                                   ContextIndex Where, bool Reads,
                                   bool Writes) {
  Passage Made(Self, Where, Reads, Writes);
  for (uintptr_t End = Address + Size; Address < End;) {
    uintptr_t Stop = min(End, roundDown(Address, RegionSize) + RegionSize);
    Made.cross(Address, Stop);
    Address = Stop;
  }
}

} // namespace impact::rt

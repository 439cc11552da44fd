#include "observe/behaviours/Writers.h"

#include "observe/Memo.h"
#include "observe/Observers.h"

#include <cstring>

namespace impact::rt {
namespace {

/// Applies one access to the writers of the bytes that it touches.
class WriterUpdate {
public:
  WriterUpdate(Task &Self, ContextIndex Where, bool Reads, bool Writes)
      : Self(Self), Where(Where), Reads(Reads), Writes(Writes) {}

  /// The range must lie within one region.
  IMPACT_INLINE void applyToRange(uintptr_t Address, uintptr_t End) {
    Granule *Region = &shadowOf(Address) - granuleIndex(Address);
    if (uintptr_t Whole = min(roundUp(Address, WordSize), End);
        Address < Whole) {
      applyToBytes(Region, Address, Whole);
      Address = Whole;
    }
    Writer *First = &wordWriter(Region, Address);
    Writer *Last = First + (End - Address) / WordSize;
    for (Writer *Word = First; Word != Last;) {
      Writer Before = loadRelaxed(*Word);
      if (IMPACT_LIKELY(Before != writer::Split)) {
        Word = replaceRun(Word, Last, Before, applyTo(Before));
        continue;
      }
      uintptr_t Start = Address + (Word++ - First) * WordSize;
      applyToBytes(Region, Start, Start + WordSize);
      mergeWordIfUniform(Region, Start);
    }
    if (Address = max(Address, roundDown(End, WordSize)); Address < End)
      applyToBytes(Region, Address, End);
  }

private:
  /// Records the behaviours of this access to bytes whose writer is `Before`.
  /// Returns their writer after the access.
  IMPACT_INLINE Writer applyTo(Writer Before) {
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
    BehaviourRecorder &Recorder = observer<BehaviourRecorder>();
    if (Reads)
      Recorder.noteReadsFrom(Self, Where, Before >> writer::ContextShift, Tag);
    if (Before != 0 && (!IsOwn || Before & writer::ReadByOther))
      Recorder.noteSharedAccess(Self, Where);
  }

  /// Changes a run of words from `Before` to `After`, and returns the end of
  /// the run. The word at `Next` is its first. Neighbouring words mostly have
  /// the same writer, so this compares many at once.
  IMPACT_INLINE static Writer *replaceRun(Writer *Next, const Writer *End,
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

  /// The range must lie within one word.
  void applyToBytes(Granule *Region, uintptr_t Address, uintptr_t End) {
    if (Writer Whole = loadRelaxed(wordWriter(Region, Address));
        Whole != writer::Split && applyTo(Whole) == Whole)
      return;
    splitWord(Region, Address);
    for (; Address < End; ++Address) {
      Writer &Byte = byteWriter(Region, Address);
      if (Writer Before = Byte, After = applyTo(Before); After != Before)
        Byte = After;
    }
  }

  static void mergeWordIfUniform(Granule *Region, uintptr_t Address) {
    const Writer *Bytes = &byteWriter(Region, Address);
    if (Bytes[0] == Bytes[1] && Bytes[0] == Bytes[2] && Bytes[0] == Bytes[3])
      storeRelaxed(wordWriter(Region, Address), Bytes[0]);
  }

  Task &Self;
  ContextIndex Where;
  bool Reads, Writes;
  Writer LatestBefore = 0, LatestAfter = 0;
};

} // namespace

void WriterTags::start() {
  Owners = static_cast<ThreadIndex *>(reserve(Count * sizeof(ThreadIndex)));
}

/// When a tag is reused, the ended task's writes are taken for the new task's.
/// So prefer the tag of a task that was started at the same place.
uint32_t WriterTags::find(const Task &Newcomer) {
  if (Highest + 1 < Count)
    return ++Highest;
  if (Vacant.empty())
    return Count - 1;
  uint32_t *Best = Vacant.begin();
  for (uint32_t &Each : Vacant)
    if (Tasks.Records[Owners[Each]].Role == recordOf(Newcomer).Role) {
      Best = &Each;
      break;
    }
  uint32_t Tag = *Best;
  Vacant.erase(Best);
  return Tag;
}

void WriterTags::assign(Task &Newcomer) {
  Locked Guard(Lock);
  uint32_t Tag = find(Newcomer);
  Owners[Tag] = Newcomer.Index;
  Newcomer.WriterTag = Tag * 2;
}

void WriterTags::release(const Task &Ended) {
  Locked Guard(Lock);
  if (ownerOf(Ended.WriterTag) == Ended.Index)
    Vacant.push(Ended.WriterTag / 2);
}

IMPACT_NOINLINE void followWriters(Task &Self, uintptr_t Address, size_t Size,
                                   ContextIndex Where, bool Reads,
                                   bool Writes) {
  WriterUpdate Made(Self, Where, Reads, Writes);
  for (uintptr_t End = Address + Size; Address < End;) {
    uintptr_t Stop = min(End, roundDown(Address, RegionSize) + RegionSize);
    Made.applyToRange(Address, Stop);
    Address = Stop;
  }
}

} // namespace impact::rt

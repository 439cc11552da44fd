// Tracks which task last wrote each byte, and whether another task has read it
// since. The reads-from and lock-set behaviours come from this. It takes no
// locks: if two threads update one word at once, a byte may keep its previous
// writer.
#ifndef IMPACT_RT_OBSERVE_BEHAVIOURS_WRITERS_H
#define IMPACT_RT_OBSERVE_BEHAVIOURS_WRITERS_H

#include "model/TaskTable.h"
#include "observe/shadow/Shadow.h"

namespace impact::rt {

/// A Writer holds, from the low bits: ReadByOther, the tag of a task, and the
/// context of its write. The first task to read an initial value is recorded as
/// its writer, with context 0.
namespace writer {
/// A task other than the writer has read the bytes.
inline constexpr Writer ReadByOther = 1;
/// Stands in place of a word's writer when each of its bytes has its own.
inline constexpr Writer Split = 1;
inline constexpr unsigned ContextShift = 32 - ContextBits;
inline constexpr Writer Tag = (1U << ContextShift) - 2;

IMPACT_INLINE Writer afterWrite(const Task &Self, ContextIndex Where) {
  return Where << ContextShift | Self.WriterTag;
}
IMPACT_INLINE Writer afterRead(const Task &Self, Writer Before) {
  return Before == 0 ? Self.WriterTag
                     : Before | ((Before & Tag) != Self.WriterTag);
}
} // namespace writer

/// Gives each task a tag: a number small enough to fit in a Writer, which a
/// task's index is not. Tags are reused. Thread-safe.
class WriterTags {
public:
  void start();
  void assign(Task &Newcomer);
  void release(const Task &Ended);
  /// The task that has the tag, or had it last.
  ThreadIndex ownerOf(Writer Tag) const { return Owners[Tag / 2]; }
  void forked() { Lock.reset(); }

private:
  static constexpr uint32_t Count = writer::Tag / 2 + 1;

  uint32_t find(const Task &Newcomer);

  SpinLock Lock;
  /// Tag 0 is nobody's.
  uint32_t Highest = 0;
  ThreadIndex *Owners = nullptr;
  /// Oldest first.
  Vector<uint32_t> Vacant;
};

/// Gives the bytes of the word at `Address` writers of their own.
IMPACT_INLINE void splitWord(Granule *Region, uintptr_t Address) {
  Writer &Whole = wordWriter(Region, Address);
  Writer Common = loadRelaxed(Whole);
  if (Common == writer::Split)
    return;
  Writer *Bytes = &byteWriter(Region, roundDown(Address, WordSize));
  Bytes[0] = Bytes[1] = Bytes[2] = Bytes[3] = Common;
  storeRelease(Whole, writer::Split);
}

/// The writer of one byte.
inline Writer writerAt(uintptr_t Address) {
  Granule *Region = &shadowOf(Address) - granuleIndex(Address);
  Writer Whole = loadRelaxed(wordWriter(Region, Address));
  return Whole == writer::Split ? byteWriter(Region, Address) : Whole;
}

/// Records the behaviours of an access, and updates the writers of its bytes.
/// An atomic update both reads and writes.
void followWriters(Task &Self, uintptr_t Address, size_t Size,
                   ContextIndex Where, bool Reads, bool Writes);

} // namespace impact::rt

#endif

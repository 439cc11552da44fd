// Finds a descriptor that is closed or replaced while another task uses it.
// Each descriptor has an address that stands for it in the shadow memory. A use
// reads that address, and opening and closing write it.
#ifndef IMPACT_RT_OBSERVE_DETECT_DESCRIPTORRACES_H
#define IMPACT_RT_OBSERVE_DETECT_DESCRIPTORRACES_H

#include "observe/shadow/Accesses.h"

namespace impact::rt {

struct DescriptorRecord {
  /// `Where` is 0 if it was not seen to be opened.
  EventOrigin Opened;
  /// The latest close. It does not stay in the shadow memory, since the number
  /// may be opened again where Impact cannot see.
  Cell Close;
  /// Until that close has returned, a hash of the file's inode; else 0.
  uint64_t ClosingFile;

  uintptr_t address() const { return addressOf(this); }
  int number() const;

  void noteOpened(Task &Self);
  /// Call it after the write, before the real close.
  void noteClosed(const Task &Self, ContextIndex Where);
  /// Reports a race if the call comes between noteClosed() and the real close.
  void checkWhileClosing(Task &Self) const;
  /// A call has failed with EBADF. Reports a race with `Earlier`, which is a
  /// value of `Close`.
  void checkFailure(Task &Self, Action What, Cell Earlier) const;

private:
  void checkAgainstClose(Task &Self, Action What, Cell Earlier) const;
};

/// Null for a number that is out of range.
DescriptorRecord *descriptorRecord(int Descriptor);
/// Null unless the address stands for a descriptor.
const DescriptorRecord *descriptorAt(uintptr_t Address);
/// No descriptor from this one on has been used.
unsigned descriptorsInUse();

} // namespace impact::rt

#endif

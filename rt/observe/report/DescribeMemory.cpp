#include "observe/report/DescribeMemory.h"

#include "model/Annotated.h"
#include "model/Modules.h"
#include "observe/detect/DescriptorRaces.h"

namespace impact::rt {

void describeAccess(TextBuffer &Out, const char *Prefix, ThreadLabel Who,
                    const Access &Made, const Vector<HeldLock> *Locks) {
  Action What = context(Made.Where).What;
  bool IsDescriptor = descriptorAt(Made.Address);
  const char *Words = !IsDescriptor           ? describe(What)
                      : What == Action::Write ? "change"
                                              : "use";
  char Initial = *Prefix ? *Words : static_cast<char>(*Words - 'a' + 'A');
  (Out << "  " << Prefix).append(&Initial, 1);
  Out << Words + 1;
  if (Made.Size > 0 && !IsDescriptor &&
      (isPlainAccess(What) || isAtomicAccess(What)))
    Out << " of size " << Made.Size;
  if ((What == Action::Read || What == Action::Write) &&
      !detail(Made.Where).Site && *calleeName(Made.Where))
    Out << " in " << calleeName(Made.Where);
  Out << " by " << Who;
  if (Locks) {
    Out << ", holding " << (Locks->empty() ? "no lock" : "");
    for (const HeldLock &Held : *Locks)
      Out << (&Held == Locks->begin() ? "" : " and ")
          << ObjectLabel{Held.Address} << (Held.Shared ? " for reading" : "");
  }
  Out << ":\n";
  printStack(Out, Made.Where);
  if (Who.Running.Number != 0)
    Out << "  The fiber F" << Who.Running.Number << " was made at "
        << PlaceLabel{Who.Running.Creation} << "\n\n";
}

void describeEarlier(TextBuffer &Out, Cell Earlier, uintptr_t Address,
                     const Vector<HeldLock> *Locks) {
  ThreadLabel Who{originOf(Earlier).Thread,
                  fiberAt(cell::slot(Earlier), cell::epoch(Earlier))};
  describeAccess(Out, "Previous ", Who, {Address, 0, cell::where(Earlier)},
                 Locks);
}

static void describeDescriptor(TextBuffer &Out, const DescriptorRecord &File) {
  Out << "  The object is file descriptor " << File.number();
  if (File.Opened.Where == 0) {
    Out << ".\n\n";
    return;
  }
  Out << ", opened by " << ThreadLabel{File.Opened.Thread} << ":\n";
  printStack(Out, File.Opened.Where);
}

/// Looks backwards through the shadow memory for the header of a block.
static bool describeHeapBlock(TextBuffer &Out, uintptr_t Address) {
  constexpr size_t FarthestHeader = 4 << 20;
  uintptr_t Block = roundDown(Address, GranuleSize);
  for (; Address - Block < FarthestHeader && Block >= GranuleSize &&
         findRegion(Block - GranuleSize);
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
    Out << ", allocated by " << ThreadLabel{originOf(Header.Cells[0]).Thread}
        << ":\n";
    printStack(Out, cell::where(Header.Cells[0]));
    return true;
  }
  return false;
}

void describeMemory(TextBuffer &Out, uintptr_t Address) {
  if (const DescriptorRecord *File = descriptorAt(Address))
    return describeDescriptor(Out, *File);
  if (const ObjectType *Type = Annotated.typeOf(Address))
    Out << "  The object is a " << Type->Name << (Type->Header ? ": " : "")
        << (Type->Header ? Type->Header : "") << ".\n";
  if (findGlobal(Address).Name) {
    Out << "  The memory is the global variable " << ObjectLabel{Address}
        << ".\n\n";
    return;
  }
  {
    Locked Guard(Tasks.Lock);
    for (const Task *Owner : Tasks.live())
      if (Owner->isOnStack(Address)) {
        Out << "  The memory is on the stack of " << ThreadLabel{Owner->Index}
            << ".\n\n";
        return;
      }
  }
  if (!ShadowMemory.KeepsCells || !describeHeapBlock(Out, Address))
    Out << "  The memory is at " << Hex{Address} << ".\n\n";
}

} // namespace impact::rt

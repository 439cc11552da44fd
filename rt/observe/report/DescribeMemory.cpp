#include "observe/report/DescribeMemory.h"

#include "model/Modules.h"
#include "observe/report/Describe.h"
#include "observe/shadow/Accesses.h"

namespace impact::rt {

void describeAccess(TextBuffer &Out, const char *Prefix, EventOrigin Who,
                    size_t Size, const Vector<HeldLock> *Locks) {
  const char *Words = describe(context(Who.Where).What);
  char Initial = *Prefix ? *Words : static_cast<char>(*Words - 'a' + 'A');
  (Out << "  " << Prefix).append(&Initial, 1);
  Out << Words + 1;
  if (Size > 0)
    Out << " of size " << Size;
  Out << " by " << ThreadLabel{Who.Thread};
  if (Locks) {
    Out << ", holding " << (Locks->empty() ? "no lock" : "");
    for (const HeldLock &Held : *Locks)
      Out << (&Held == Locks->begin() ? "" : " and ")
          << ObjectLabel{Held.Address} << (Held.Shared ? " for reading" : "");
  }
  Out << ":\n";
  printStack(Out, Who.Where);
}

/// Looks backwards through the shadow memory for the header of a block.
static bool describeHeapBlock(TextBuffer &Out, uintptr_t Address) {
  constexpr size_t FarthestHeader = 4 << 20;
  uintptr_t Block = roundDown(Address, GranuleSize);
  for (; Address - Block < FarthestHeader && Block >= GranuleSize &&
         regionOf(Block - GranuleSize);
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

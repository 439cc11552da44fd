#include "observe/report/DescribeMemory.h"

#include "impact/format/ObjectNames.h"
#include "model/Annotated.h"
#include "model/Modules.h"
#include "observe/detect/DescriptorRaces.h"
#include "observe/report/Report.h"

namespace impact::rt {
namespace {

struct HeapBlock {
  uintptr_t Start;
  size_t Size;
  bool IsGone;
  Cell Allocation;
};

/// Looks backwards through the shadow memory for the header of a block. Its
/// Start is 0 if there is none.
HeapBlock findHeapBlock(uintptr_t Address) {
  constexpr size_t FarthestHeader = 4 << 20;
  uintptr_t Block = roundDown(Address, GranuleSize);
  for (; ShadowMemory.KeepsCells && Address - Block < FarthestHeader &&
         Block >= GranuleSize && findRegion(Block - GranuleSize);
       Block -= GranuleSize) {
    Granule Header = headerOf(Block);
    if (!cell::is(Header.Cells[0], cell::BlockMarker))
      continue;
    bool IsGone = Header.Cells[1] & cell::MarkerBits;
    size_t Size = Header.Cells[1] >> cell::ContextShift;
    if (IsGone ? Block == Address : Address - Block < max<size_t>(Size, 1))
      return {Block, Size, IsGone, Header.Cells[0]};
  }
  return {};
}

bool findStack(uintptr_t Address, ThreadIndex &Owner) {
  Locked Guard(Tasks.Lock);
  for (const Task *Each : Tasks.live())
    if (Each->isOnStack(Address)) {
      Owner = Each->Index;
      return true;
    }
  return false;
}

/// Fills in the innermost frame of `Where` that is in the user's source, and
/// moves `Where` on to its caller.
bool takeUserFrame(ContextIndex &Where, format::NamingFrame &Into) {
  ContextIndex Frame = userFrame(Where);
  if (Frame == 0 ||
      detail(Frame).Site->Flags & format::SiteRecord::InSystemHeader)
    return false;
  const format::SiteTable &Table = *detail(Frame).Table;
  const format::SiteRecord &Site = *detail(Frame).Site;
  Into = {Table.string(Site.Detail),
          Table.string(Site.Arguments),
          Site.Kind >= format::Operation::SyncCall,
          Table.functions()[Site.Function].Id,
          Site.Callee,
          Table.argumentSources()[&Site - Table.sites()]};
  Where = context(Frame).Parent;
  return true;
}

/// Skips wrappers such as xmalloc, which only pass on the size.
ContextIndex allocationSite(ContextIndex Where) {
  format::NamingFrame At;
  for (ContextIndex Caller = Where; takeUserFrame(Caller, At) && Caller != 0 &&
                                    At.Sources.Parameter[0] != 0;)
    Where = Caller;
  return Where;
}

/// Counts from 1 among the objects that reports have given the same label.
uint32_t numberAmongAlike(ReportLog::NamedObject Object) {
  Locked Guard(Reports.Lock);
  uint32_t Number = 1;
  for (const ReportLog::NamedObject &Earlier : Reports.Named) {
    if (Earlier.Label != Object.Label)
      continue;
    if (Earlier.Address == Object.Address)
      return Number;
    ++Number;
  }
  Reports.Named.push(Object);
  return Number;
}

} // namespace

TextBuffer &operator<<(TextBuffer &Out, ObjectLabel Label) {
  auto [Name, Size, Wrappers] = format::nameObject(
      context(Label.Where).What, [&](format::NamingFrame &Into) {
        return takeUserFrame(Label.Where, Into);
      });
  if (const char *Global = findGlobal(Label.Address).Name) {
    size_t Length = strlen(Global);
    if (Size <= Length || strncmp(Name, Global, Length) != 0 ||
        Name[Length] != '.' || memchr(Name, '[', Size))
      return Out << AddressLabel{Label.Address};
    (Out << "'").append(Name, Size);
    return Out << "'";
  }
  TextBuffer Origin;
  if (ThreadIndex Owner = 0; findStack(Label.Address, Owner))
    Origin << "on the stack of " << ThreadLabel{Owner};
  else if (HeapBlock Block = findHeapBlock(Label.Address); Block.Start != 0)
    Origin << "allocated at "
           << PlaceLabel{allocationSite(cell::where(Block.Allocation))};
  else
    Origin << "at " << Hex{Label.Address};

  (Out << (Size ? "'" : "<unnamed>")).append(Name, Size);
  Out << (Size ? "' (" : " (");
  uint64_t Hash =
      format::combine(format::hashBytes(Name, Size),
                      format::hashBytes(Origin.text(), Origin.size()));
  // Letters, since a story has numbers of its own for objects.
  if (uint32_t Rank = numberAmongAlike({Label.Address, Hash}) - 1; Rank > 0) {
    constexpr uint32_t Letters = 26;
    char Letter = static_cast<char>('A' + Rank % Letters);
    (Out << "instance ").append(&Letter, 1);
    Rank < Letters ? Out << ", " : Out << Rank / Letters << ", ";
  }
  return Out << Origin.text() << ")";
}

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
  if (Made.Size > 0 && !IsDescriptor && isAccess(What))
    Out << " of size " << Made.Size;
  if ((What == Action::Read || What == Action::Write) &&
      !detail(Made.Where).Site && *calleeName(Made.Where))
    Out << " in " << calleeName(Made.Where);
  Out << " by " << Who;
  if (Locks) {
    Out << ", holding " << (Locks->empty() ? "no lock" : "");
    for (const HeldLock &Held : *Locks)
      Out << (&Held == Locks->begin() ? "" : " and ")
          << ObjectLabel{Held.Address, Held.Where}
          << (Held.Shared ? " for reading" : "");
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

void describeMemory(TextBuffer &Out, uintptr_t Address) {
  if (const DescriptorRecord *File = descriptorAt(Address))
    return describeDescriptor(Out, *File);
  if (const ObjectType *Type = Annotated.typeOf(Address))
    Out << "  The object is a " << Type->Name << (Type->Header ? ": " : "")
        << (Type->Header ? Type->Header : "") << ".\n";
  if (findGlobal(Address).Name) {
    Out << "  The memory is the global variable " << AddressLabel{Address}
        << ".\n\n";
    return;
  }
  if (ThreadIndex Owner = 0; findStack(Address, Owner)) {
    Out << "  The memory is on the stack of " << ThreadLabel{Owner} << ".\n\n";
    return;
  }
  HeapBlock Block = findHeapBlock(Address);
  if (Block.Start == 0) {
    Out << "  The memory is at " << Hex{Address} << ".\n\n";
    return;
  }
  Out << "  The memory is at offset " << Address - Block.Start
      << " of a heap block";
  if (!Block.IsGone)
    Out << " of size " << Block.Size;
  Out << ", allocated by " << ThreadLabel{originOf(Block.Allocation).Thread}
      << ":\n";
  printStack(Out, cell::where(Block.Allocation));
}

} // namespace impact::rt

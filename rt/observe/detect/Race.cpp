#include "observe/detect/Race.h"

#include "model/Modules.h"
#include "model/options/Options.h"
#include "model/order/HappensBefore.h"
#include "model/order/Slots.h"
#include "observe/detect/Heap.h"
#include "observe/detect/HiddenOrder.h"
#include "observe/report/Report.h"
#include "observe/report/Suppressions.h"
#include "platform/HashMap.h"

namespace impact::rt {
namespace {

SpinLock RacesLock;
HashSet KnownRaces;

bool isNewPair(ContextIndex Earlier, const Access &Later, bool ByRelaxed) {
  // The same code may race on a variable that is suppressed, and on another.
  const char *Variable =
      hasSuppressions() ? findGlobal(Later.Address).Name : "";
  uint64_t Pair = uint64_t{Earlier} << 32 | Later.Where << 1 | ByRelaxed;
  Locked Guard(RacesLock);
  return KnownRaces.insert(format::combine(Pair, addressOf(Variable)) | 1);
}

Actor actorBehind(Cell Earlier) {
  return {occupantOf(cell::slot(Earlier), cell::epoch(Earlier)),
          cell::where(Earlier)};
}

void addSides(Report &Race, const Thread &Self, const Access &Made,
              Cell Earlier) {
  Race.Object = Made.Address;
  Race.addParty({Self.Index, Made.Where});
  Race.addParty(actorBehind(Earlier));
}

void predictRace(const Thread &Self, const Access &Made, Cell Earlier) {
  Report Race(FindingKind::DataRace);
  addSides(Race, Self, Made, Earlier);
  if (format::Race *Added = claim(Evidence->Races, Evidence->RacesCount))
    *Added = {cell::where(Earlier), Made.Where,
              Race.isSuppressed() || dropsHiddenReference(Made.Where)};
}

void reportRace(Thread &Self, const Access &Made, Cell Earlier,
                const RelaxedLink *Link) {
  Actor Other = actorBehind(Earlier);
  Report Race(FindingKind::DataRace);
  addSides(Race, Self, Made, Earlier);
  // A suspicion must not hide a witness that comes later.
  Race.Variety = opaqueLibrary() != nullptr;
  if (!Race.isNew())
    return;
  describeAccess(Race.Text, "", {Self.Index, Made.Where}, Made.Size,
                 &Self.Held);
  Vector<HeldLock> Locks;
  bool Known = listLocksHeld(cell::slot(Earlier), cell::epoch(Earlier), Locks);
  describeAccess(Race.Text, "Previous ", Other, 0, Known ? &Locks : nullptr);
  Locks.release();
  if (Earlier & cell::Merged)
    Race.Text << "  That thread touched these 8 bytes from several lines in a "
                 "row, and the one\n  shown may be a neighbour's. `impact run` "
                 "tells them apart.\n\n";
  describeMemory(Race.Text, Made.Address);
  if (Link)
    Race.Text << "  Only relaxed atomics order the two:\n    written at "
              << PlaceLabel{Link->Write} << "\n    read at "
              << PlaceLabel{Link->Read}
              << "\n  Make the write a release and the read an acquire.\n\n";
  if (!opaqueLibrary())
    return Race.submit();
  // A correct program on such a library has dozens.
  constexpr unsigned MostUnconfirmed = 3;
  static unsigned Unconfirmed;
  unsigned Rank = fetchAdd(Unconfirmed, 1) + 1;
  if (Rank > MostUnconfirmed)
    return;
  Race.Text << "  Atomics that Impact cannot see, in " << opaqueLibrary()
            << ", may order the two. `impact run` can tell."
            << (Rank == MostUnconfirmed ? " More of these are left out." : "")
            << "\n\n";
  Race.submitUnconfirmed();
}

} // namespace

SpinLock &racesLock() { return RacesLock; }
void forgetRaces() { KnownRaces.release(); }

IMPACT_NOINLINE void noteRace(Thread &Self, const Access &Made, Cell Earlier) {
  // A free is left out: the C++ library counts references out of sight.
  const RelaxedLink *Link =
      context(Made.Where).What == Action::Free
          ? nullptr
          : findRelaxedLink(Self, cell::slot(Earlier), cell::epoch(Earlier));
  if (!isNewPair(cell::where(Earlier), Made, Link))
    return;
  if (Searching)
    predictRace(Self, Made, Earlier);
  if (Options.Detect.Race && (!Searching || (Link && !opaqueLibrary())) &&
      !mayBeOrderedUnseen(cell::slot(Earlier), cell::epoch(Earlier),
                          Made.Where))
    reportRace(Self, Made, Earlier, Link);
}

void describeAccess(TextBuffer &Out, const char *Prefix, Actor Who, size_t Size,
                    const Vector<HeldLock> *Locks) {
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

} // namespace impact::rt

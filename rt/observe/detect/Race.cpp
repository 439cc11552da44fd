#include "observe/detect/Race.h"

#include "model/Modules.h"
#include "model/options/Options.h"
#include "model/order/Slots.h"
#include "observe/detect/HiddenOrder.h"
#include "observe/report/DescribeMemory.h"
#include "observe/report/Report.h"
#include "observe/report/Suppressions.h"

namespace impact::rt {
Interest RaceDetector::start() {
  const Detectors &Detect = Options.Detect;
  // These detectors need the shadow cells too. The heap detector marks freed
  // blocks there, and the others' reports look there for where a block was
  // allocated.
  bool OthersNeedCells =
      Detect.Heap || Detect.AtomRace || Detect.LostUpdate || *Options.Patterns;
  // The driver learns from races which plain accesses to make scheduling
  // points.
  if (!Detect.Race && !OthersNeedCells && !Settings.Driven)
    return Interest::None;
  startOrder();
  ShadowMemory.KeepsCells = true;
  startShadow();
  return Interest::FastPath;
}

bool RaceDetector::isNewPair(ContextIndex Earlier, const Access &Later,
                             bool ByRelaxed) {
  // The variable is part of the key, since the same code may race on one
  // variable that is suppressed and on another that is not.
  const char *Variable =
      hasSuppressions() ? findGlobal(Later.Address).Name : "";
  uint64_t Pair = uint64_t{Earlier} << 32 | Later.Where << 1 | ByRelaxed;
  Locked Guard(Lock);
  return KnownPairs.insert(format::combine(Pair, addressOf(Variable)) | 1);
}

/// Whether synchronisation that the vector clocks are known to miss may order
/// the two accesses.
bool RaceDetector::mayBeOrderedUnseen(Cell Earlier, ContextIndex Later) const {
  if (SyncObject *Senders = loadAcquire(UnseenSenders)) {
    Locked Guard(Senders->Guard);
    if (Senders->Clocks.Main.get(cell::slot(Earlier)) >= cell::epoch(Earlier))
      return true;
  }
  return dropsHiddenReference(Later);
}

static void addSides(Report &Race, const Task &Self, const Access &Made,
                     Cell Earlier) {
  Race.Object = Made.Address;
  Race.addParty({Self.Index, Made.Where});
  Race.addParty(originOf(Earlier));
}

void RaceDetector::predict(const Task &Self, const Access &Made,
                           Cell Earlier) const {
  Report Race(FindingKind::DataRace);
  addSides(Race, Self, Made, Earlier);
  if (format::Race *Added = Predictions.claim())
    *Added = {cell::where(Earlier), Made.Where,
              Race.isSuppressed() || dropsHiddenReference(Made.Where)};
}

void RaceDetector::report(Task &Self, const Access &Made, Cell Earlier,
                          const RelaxedLink *Link) {
  EventOrigin Other = originOf(Earlier);
  Report Race(FindingKind::DataRace);
  addSides(Race, Self, Made, Earlier);
  // Keep unconfirmed races apart, so that a later confirmed report at the same
  // lines is not dropped as a repeat.
  Race.Discriminator = opaqueLibrary() != nullptr;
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
  // A correct program that uses an opaque library has dozens of these.
  constexpr unsigned MostUnconfirmed = 3;

  unsigned Rank = fetchAdd(Unconfirmed, 1) + 1;
  if (Rank > MostUnconfirmed)
    return;
  Race.Text << "  Atomics that Impact cannot see, in " << opaqueLibrary()
            << ", may order the two. `impact run` can tell."
            << (Rank == MostUnconfirmed ? " More of these are left out." : "")
            << "\n\n";
  Race.submitUnconfirmed();
}

void RaceDetector::forgetRaces() {
  KnownPairs.release();
  Predictions.truncate(0);
}

IMPACT_NOINLINE void RaceDetector::noteRace(Task &Self, const Access &Made,
                                            Cell Earlier) {
  // Relaxed atomics are not blamed for a race with a free, since the C++
  // library counts references where Impact cannot see.
  const RelaxedLink *Link =
      context(Made.Where).What == Action::Free
          ? nullptr
          : findRelaxedLink(Self, cell::slot(Earlier), cell::epoch(Earlier));
  if (!isNewPair(cell::where(Earlier), Made, Link))
    return;
  if (Settings.Searching)
    predict(Self, Made, Earlier);
  if (Options.Detect.Race &&
      (!Settings.Searching || (Link && !opaqueLibrary())) &&
      !mayBeOrderedUnseen(Earlier, Made.Where))
    report(Self, Made, Earlier, Link);
}

} // namespace impact::rt

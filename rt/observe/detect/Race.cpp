#include "observe/detect/Race.h"

#include "model/Annotated.h"
#include "model/Modules.h"
#include "model/options/Options.h"
#include "model/order/Slots.h"
#include "observe/Trace.h"
#include "observe/detect/HiddenOrder.h"
#include "observe/detect/OpaqueLibraries.h"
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

/// A primitive cannot order its own initialisation, so this check comes before
/// the task acquires it.
void RaceDetector::checkInitialised(Task &Self, const Operation &Next) {
  const Granule *Region = findRegion(Next.Object);
  if (!Region || Self.IgnoredAccesses)
    return;
  Cell Write = cell::Write | cell::Plain | bytesOf(Next.Object, 1);
  forEachCell(
      Region[granuleIndex(Next.Object)], Next.Object, [&](Cell Earlier) {
        if (((Earlier & Write) == Write ||
             cell::is(Earlier, cell::AllocatedMarker)) &&
            !happensBefore(Earlier, Self) && !detail(Next.Where).IsIgnored)
          noteRace(Self, {Next.Object, 1, Next.Where, 0}, Earlier);
      });
}

void RaceDetector::recordUse(Task &Self, const Operation &Done) {
  // A successful lock is not recorded, since its unlock will be.
  if (!ShadowMemory.KeepsCells || Self.IgnoredAccesses ||
      (format::isLockAcquisition(Done.What) && !(Done.Flags & Event::Failed)) ||
      detail(Done.Where).IsIgnored)
    return;
  checkAccess(
      Self, {Done.Object, 1, Done.Where,
             beginsOrEndsLifetime(Done.What) ? cell::Write | cell::Plain : 0});
}

bool RaceDetector::isNewPair(ContextIndex Earlier, const Access &Later,
                             const Circumstances &Known) {
  // The variable is part of the key, since the same code may race on one
  // variable that is suppressed and on another that is not.
  const char *Variable =
      hasSuppressions() ? findGlobal(Later.Address).Name : "";
  uint64_t Pair = uint64_t{Earlier} << 32 | Later.Where << 4 |
                  (Known.Link ? 1 : 0) | (Known.Library ? 2 : 0) |
                  (Known.IsBenign ? 4 : 0) | (Known.IsOnOneThread ? 8 : 0);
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
  Race.AccessSize = Made.Size;
  Race.addParty({Self.Index, Made.Where});
  Race.addParty(originOf(Earlier));
}

void RaceDetector::predict(const Task &Self, const Access &Made, Cell Earlier,
                           const char *Library) const {
  Report Race(FindingKind::DataRace);
  addSides(Race, Self, Made, Earlier);
  if (format::Race *Added = Predictions.claim())
    *Added = {cell::where(Earlier), Made.Where,
              Race.isSuppressed() || dropsHiddenReference(Made.Where),
              Library ? RunTrace.storeText(Library) : 0};
}

void RaceDetector::report(Task &Self, const Access &Made, Cell Earlier,
                          const Circumstances &Known) {
  // A correct program that uses an opaque library has dozens of these.
  constexpr unsigned MostUnconfirmed = 3;
  if (Known.Library && loadRelaxed(Unconfirmed) >= MostUnconfirmed)
    return;
  Report Race(FindingKind::DataRace);
  addSides(Race, Self, Made, Earlier);
  Race.Note = Known.Library ? "unconfirmed data-race" : nullptr;
  if (!Race.isNew())
    return;
  describeAccess(Race.Text, "", labelOf(Self), Made, &Self.Held);
  Vector<HeldLock> Locks;
  bool KnowsLocks =
      listLocksHeld(cell::slot(Earlier), cell::epoch(Earlier), Locks);
  describeEarlier(Race.Text, Earlier, Made.Address,
                  KnowsLocks ? &Locks : nullptr);
  Locks.release();
  if (loadRelaxed(detail(cell::where(Earlier)).StandsForOthers))
    Race.Text << "  That thread may have touched these 8 bytes from several "
                 "lines in a "
                 "row, so\n  the one shown may be a neighbour's. `impact run` "
                 "tells them apart.\n\n";
  describeMemory(Race.Text, Made.Address);
  if (Known.Link)
    Race.Text << "  Only relaxed atomics order the two:\n    written at "
              << PlaceLabel{Known.Link->Write} << "\n    read at "
              << PlaceLabel{Known.Link->Read}
              << "\n  Make the write a release and the read an acquire.\n\n";
  if (Known.IsOnOneThread)
    Race.Text << "  Only a switch of fibers lies between the two, and it was "
                 "announced as one\n  that orders nothing.\n\n";
  if (Known.Library)
    Race.Text << "  Atomics that Impact cannot see, in " << Known.Library
              << ", may order the two. `impact run` can tell;\n  so can this "
                 "run, if that code is built with Impact too."
              << (fetchAdd(Unconfirmed, 1) + 1 == MostUnconfirmed
                      ? " More of these are left out."
                      : "")
              << "\n\n";
  Race.submit();
}

void RaceDetector::forgetRaces() {
  KnownPairs.release();
  Predictions.setSize(0);
}

IMPACT_NOINLINE void RaceDetector::noteRace(Task &Self, const Access &Made,
                                            Cell Earlier) {
  if (Settings.MissesOrder)
    return;
  Slot Of = cell::slot(Earlier);
  Epoch When = cell::epoch(Earlier);
  Circumstances Known{};
  // Relaxed atomics are not blamed for a race with a free, since the C++
  // library counts references where Impact cannot see.
  if (context(Made.Where).What != Action::Free)
    Known.Link = findRelaxedLink(Self, Of, When);
  Known.Library = Opaque.findCalled(Earlier, Self, Made.Where);
  Known.IsBenign = Annotated.isBenign(Made.Address);
  Known.IsOnOneThread = isBeforeUnorderedSwitch(Self, Of, When);
  if (!isNewPair(cell::where(Earlier), Made, Known))
    return;
  if (!Known.Library)
    Known.Library = Opaque.findLoaded(cell::where(Earlier), Made.Where);
  if (Settings.Searching)
    predict(Self, Made, Earlier, Known.Library);
  // Relaxed atomics or a switch of fibers always come between these two
  // accesses, so no run could witness the race. It is reported at once.
  bool NeedsNoWitness = (Known.Link || Known.IsOnOneThread) && !Known.Library;
  if (Options.Detect.Race && (!Settings.Searching || NeedsNoWitness) &&
      !mayBeOrderedUnseen(Earlier, Made.Where))
    report(Self, Made, Earlier, Known);
}

} // namespace impact::rt

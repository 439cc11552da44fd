#include "entry/hooks/Watch.h"

#include "engine/Modes.h"
#include "observe/Observers.h"

namespace impact::rt {
namespace {

/// Without a search to say which sites race, each context is a scheduling point
/// for its first few visits. Returns whether this one has visits left.
IMPACT_INLINE bool isInFirstVisits(ContextIndex Where) {
  return Settings.VisitsAsPoint > 0 && !Settings.Searching &&
         detail(Where).Visits < Settings.VisitsAsPoint;
}

IMPACT_INLINE bool isPoint(const Task &Self, ContextIndex Where,
                           uintptr_t Address) {
  return context(Where).Flags & format::Context::Racy ||
         (isInFirstVisits(Where) && !Self.isOnStack(Address) &&
          ++detail(Where).Visits);
}

IMPACT_NOINLINE void performAccess(Task &Self, Action What, const Access &Made,
                                   bool IsPoint) {
  Operation Whole = makeOperation(What, Made.Address);
  Whole.Where = Made.Where;
  Whole.Argument = min<size_t>(Made.Size, UINT32_MAX);
  Whole.IsPoint = IsPoint;
  perform(Self, Whole);
}

} // namespace

IMPACT_NOINLINE ContextIndex watchAccess(Task &Self, Action What,
                                         uintptr_t Address, size_t Size,
                                         const format::Placement *Place) {
  SerialEngine *InTurn = isSerial() ? &Engines.Serial : nullptr;
  if (InTurn)
    InTurn->countAccess(Self, Address, Size, Place);
  bool Writes = What == Action::Write;
  Access Made{Address, Size, 0, cell::Plain | (Writes ? cell::Write : 0)};
  bool IsPoint = false;
  {
    BusyScope Busy(Self);
    Self.Latest = Made.Where = Self.contextFor(What, Place);
    IsPoint = isPoint(Self, Made.Where, Address);
    if (InTurn && !IsPoint)
      InTurn->noteExamined(Place, Made.Where);
    if (IMPACT_LIKELY(!IsPoint && !Settings.ObservesEveryEvent &&
                      context(Made.Where).Anchor != 0)) {
      bool IsScripted = !InTurn && Engines.Native.passAccess(Self);
      if (InTurn && InTurn->Skim.isOn())
        Made.Size = min(Size, Skimmer::BytesExamined);
      if (enterAccess(Self, Made, !Writes) && InTurn)
        InTurn->execution().noteProgress();
      return IsScripted || isInFirstVisits(Made.Where) ? 0 : Made.Where;
    }
  }
  performAccess(Self, What, Made, IsPoint);
  return 0;
}

void watchUnlessSkimmed(Task &Self, Action What, uintptr_t Address, size_t Size,
                        const format::Placement *Place) {
  if (!isSerial() || !Engines.Serial.Skim.skips(Place))
    watchAccess(Self, What, Address, Size, Place);
}

ContextIndex checkLibraryAccess(Action What, uintptr_t Address, size_t Size,
                                uintptr_t Caller) {
  Task *Self = CurrentTask ? enterRuntime() : nullptr;
  if (!Self || Self->IgnoredAccesses)
    return 0;
  Cell Kind = cell::Plain | (What == Action::Write ? cell::Write : 0);
  Access Made{Address, Size, 0, Kind};
  bool IsPoint = false;
  {
    BusyScope Busy(*Self);
    Made.Where = Self->contextFor(What);
    ContextDetail &Leaf = detail(Made.Where);
    if (Leaf.IsIgnored)
      return 0;
    if (!loadRelaxed(Leaf.Caller))
      storeRelaxed(Leaf.Caller, Caller);
    IsPoint = context(Made.Where).Flags & format::Context::Racy;
    if (!IsPoint && !Settings.ObservesEveryEvent) {
      Observers.accessed(*Self, Made, /*Reads=*/What == Action::Read);
      return Made.Where;
    }
  }
  performAccess(*Self, What, Made, IsPoint);
  return Made.Where;
}

bool watchesEachAccess(Task &Self, Action What, uintptr_t Address,
                       const format::Placement *Place) {
  BusyScope Busy(Self);
  return Settings.ObservesEveryEvent ||
         isPoint(Self, Self.contextFor(What, Place), Address);
}

} // namespace impact::rt

#include "engine/Watch.h"

#include "engine/Spin.h"
#include "engine/Stretch.h"
#include "observe/Observers.h"
#include "policy/Script.h"

namespace impact::rt {
namespace {

/// With no driver to say which sites race, each is a scheduling point at first.
constexpr uint32_t VisitsAsPoint = 32;

IMPACT_INLINE bool isOnTrial(ContextIndex Where) {
  return Serial && !Searching && detail(Where).Visits < VisitsAsPoint;
}

IMPACT_INLINE bool isPoint(const Thread &Self, ContextIndex Where,
                           uintptr_t Address) {
  return context(Where).Flags & format::Context::Racy ||
         (isOnTrial(Where) && !Self.isOnStack(Address) &&
          ++detail(Where).Visits);
}

IMPACT_NOINLINE void yieldAt(Thread &Self, const format::Placement *Place) {
  Operation Yield = makeOperation(Action::Yield);
  {
    BusyScope Busy(Self);
    Yield.Where = Self.contextFor(Action::Yield, Place);
  }
  Yield.Argument = AccessesPerTurn;
  perform(Self, Yield);
}

IMPACT_NOINLINE void performAccess(Thread &Self, Action What,
                                   const Access &Made, bool IsPoint) {
  Operation Whole = makeOperation(What, Made.Address);
  Whole.Where = Made.Where;
  Whole.Argument = min<size_t>(Made.Size, UINT32_MAX);
  Whole.IsPoint = IsPoint;
  perform(Self, Whole);
}

} // namespace

IMPACT_NOINLINE ContextIndex watchAccess(Thread &Self, Action What,
                                         uintptr_t Address, size_t Size,
                                         const format::Placement *Place) {
  if (Serial) {
    leaveFootprint(Address);
    if (IMPACT_UNLIKELY(--AccessesLeft == 0)) {
      endStretch();
      yieldAt(Self, Place);
    }
    // Long ranges go at about the speed of one access for each cache line.
    if (Size > SkimmedBytes)
      Evidence->Run.Accesses += Size / 64;
  }
  bool Writes = What == Action::Write;
  Access Made{Address, Size, 0, cell::Plain | (Writes ? cell::Write : 0)};
  bool IsPoint = false;
  {
    BusyScope Busy(Self);
    Self.Latest = Made.Where = Self.contextFor(What, Place);
    noteExamined(Place, Made.Where);
    IsPoint = isPoint(Self, Made.Where, Address);
    if (IMPACT_LIKELY(!IsPoint && Elsewhere.empty() &&
                      context(Made.Where).Anchor != 0)) {
      bool IsScripted = !Serial && followsScript();
      if (IsScripted)
        completeScriptStep(Self);
      if (SiteHeats)
        Made.Size = min(Size, SkimmedBytes);
      if (enterAccess(Self, Made, !Writes))
        noteProgress();
      return IsScripted || isOnTrial(Made.Where) ? 0 : Made.Where;
    }
  }
  performAccess(Self, What, Made, IsPoint);
  return 0;
}

bool watchesEachAccess(Thread &Self, Action What, uintptr_t Address,
                       const format::Placement *Place) {
  BusyScope Busy(Self);
  return !Elsewhere.empty() ||
         isPoint(Self, Self.contextFor(What, Place), Address);
}

} // namespace impact::rt

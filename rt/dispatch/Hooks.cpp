// The entry points that the pass emits for plain accesses.
#include "impact/format/Hooks.h"

#include "detect/LookBack.h"
#include "dispatch/Dispatch.h"
#include "dispatch/Observers.h"
#include "sched/Scheduler.h"
#include "sched/Script.h"
#include "sched/Spin.h"

namespace impact::rt {
namespace {

using format::Placement;

/// In serial mode a thread yields after this many accesses in a row, in case it
/// waits for a plain variable.
constexpr uint32_t AccessesPerTurn = 50000;
constexpr uint64_t WorkPerTurn = 50;
/// A loop over no more addresses than this is a wait, not a computation.
constexpr int AddressesOfASpin = 8;
/// With no driver to say which sites race, each is a scheduling point at first.
constexpr uint32_t VisitsAsPoint = 32;

uint32_t AccessesInTurn;
/// One bit for each address accessed in the turn, by hash.
uint64_t TurnFootprint;

IMPACT_NOINLINE void endLongTurn(Thread &Self, const Placement *Place) {
  if (__builtin_popcountl(TurnFootprint) > AddressesOfASpin)
    noteProgress();
  AccessesInTurn = TurnFootprint = 0;
  addWork(WorkPerTurn);
  Operation Yield = makeOperation(Action::Yield);
  {
    BusyScope Busy(Self);
    Yield.Where = Self.contextFor(Action::Yield, Place);
  }
  Yield.Argument = AccessesPerTurn;
  perform(Self, Yield);
}

IMPACT_INLINE bool isPoint(const Thread &Self, ContextIndex Where,
                           uintptr_t Address) {
  return context(Where).Flags & format::Context::Racy ||
         (Serial && !Searching && !Self.isOnStack(Address) &&
          detail(Where).Visits < VisitsAsPoint && ++detail(Where).Visits);
}

IMPACT_NOINLINE void performAccess(Thread &Self, Action What,
                                   const Access &Made, bool IsPoint) {
  Operation Whole = makeOperation(What, Made.Address);
  Whole.Where = Made.Where;
  Whole.Argument = min<size_t>(Made.Size, UINT32_MAX);
  Whole.IsPoint = IsPoint;
  Whole.Changed = What == Action::Write && !Self.isOnStack(Made.Address);
  perform(Self, Whole);
}

/// `FixedSize` is that of an aligned access, else 0.
template <Action What, size_t FixedSize>
IMPACT_INLINE void watchAccess(Thread &Self, uintptr_t Address, size_t Size,
                               const Placement *Place) {
  if (Serial) {
    TurnFootprint |= uint64_t{1} << (Address * 0x9e3779b97f4a7c15 >> 58);
    if (IMPACT_UNLIKELY(++AccessesInTurn == AccessesPerTurn))
      endLongTurn(Self, Place);
  }
  constexpr bool Writes = What == Action::Write;
  Access Made{Address, Size, 0, cell::Plain | (Writes ? cell::Write : 0)};
  bool IsPoint = false;
  {
    BusyScope Busy(Self);
    Self.Latest = Made.Where = Self.contextFor(What, Place);
    IsPoint = isPoint(Self, Made.Where, Address);
    if (IMPACT_LIKELY(!IsPoint && Elsewhere.empty() &&
                      context(Made.Where).Anchor != 0)) {
      if (!Serial && followsScript())
        completeScriptStep(Self);
      CurrentAccessSize = Size;
      bool Shared =
          ShadowRegions &&
          (FixedSize
               ? checkGranule(
                     Self, shadowOf(Address), Address,
                     stampOf(Self) | Cell{Made.Where} << cell::ContextShift |
                         Made.Kind | bytesOf(Address & -FixedSize, FixedSize))
               : checkAccess(Self, Made));
      if (Writes && Serial && (Shared || !Self.isOnStack(Address)))
        noteProgress();
      return;
    }
  }
  performAccess(Self, What, Made, IsPoint);
}

template <Action What, size_t Size>
IMPACT_NOINLINE void accessWatched(uintptr_t Address, const Placement *Place) {
  if (Thread *Self = enterRuntime();
      Self && !Self->IgnoredAccesses && WatchesEveryAccess)
    watchAccess<What, Size>(*Self, Address, Size, Place);
}

template <Action What>
IMPACT_NOINLINE void accessSlowly(uintptr_t Address, const Placement *Place,
                                  size_t Size) {
  Thread *Self = enterRuntime();
  if (IMPACT_UNLIKELY(!Self || Self->IgnoredAccesses))
    return;
  if (WatchesEveryAccess)
    return watchAccess<What, 0>(*Self, Address, Size, Place);
  if (IMPACT_UNLIKELY(!ShadowRegions))
    return;
  BusyScope Busy(*Self);
  Self->Latest = Self->contextFor(What, Place);
  checkAccess(*Self, {Address, Size, Self->Latest,
                      cell::Plain | (What == Action::Write ? cell::Write : 0)});
}

/// Takes all the accesses of a loop as one, unless each must be an event.
template <Action What>
bool sweep(uintptr_t Address, const Placement *Place, size_t Size) {
  if (Thread *Self = WatchesEveryAccess ? enterRuntime() : nullptr) {
    BusyScope Busy(*Self);
    if (!Elsewhere.empty() ||
        isPoint(*Self, Self->contextFor(What, Place), Address))
      return false;
  }
  if (Size > 0)
    accessSlowly<What>(Address, Place, Size);
  return true;
}

/// Native mode with only the shadow memory to keep.
template <Action What, size_t Size>
IMPACT_NOINLINE void accessAnew(uintptr_t Address, const Placement *Place,
                                Granule &Shadow, Cell Wanted) {
  Thread &Self = *CurrentThread;
  if (IMPACT_UNLIKELY(Self.Busy | Self.IgnoredAccesses | Self.IgnoredEvents))
    return;
  BusyScope Busy(Self);
  Self.Latest = Self.contextFor(What, Place);
  CurrentAccessSize = Size;
  visit(Self, Shadow, Address,
        Wanted | Cell{Self.Latest} << cell::ContextShift);
}

/// The common case: this thread has made such an access in this epoch already.
template <Action What, size_t Size>
IMPACT_INLINE void access(const void *Pointer, const Placement *Place) {
  Cell Stamp = FastStamp;
  uintptr_t Address = addressOf(Pointer);
  if (Stamp == 0)
    return;
  if (IMPACT_UNLIKELY(Address % Size != 0))
    return accessSlowly<What>(Address, Place, Size);
  if (IMPACT_UNLIKELY(Stamp == UnmatchedStamp))
    return accessWatched<What, Size>(Address, Place);
  Granule *Region = loadRelaxed(regionOf(Address));
  if (IMPACT_UNLIKELY(!Region))
    return accessSlowly<What>(Address, Place, Size);
  Granule &Shadow = Region[granuleIndex(Address)];
  Cell Wanted = Stamp | bytesOf(Address & -Size, Size) | cell::Plain |
                (What == Action::Write ? cell::Write : 0);
  if (!covers(loadRelaxed(Shadow.Cells[0]), loadRelaxed(Shadow.Cells[1]),
              Wanted))
    accessAnew<What, Size>(Address, Place, Shadow, Wanted);
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

#define IMPACT_ACCESS_HOOKS(Name, What)                                        \
  IMPACT_SIZED_HOOK(Name, What, 1)                                             \
  IMPACT_SIZED_HOOK(Name, What, 2)                                             \
  IMPACT_SIZED_HOOK(Name, What, 4)                                             \
  IMPACT_SIZED_HOOK(Name, What, 8)                                             \
  void __impact_##Name##_range(const void *Address, ImpactPlace Place,         \
                               size_t Size) {                                  \
    if (FastStamp != 0 && Size > 0)                                            \
      accessSlowly<What>(addressOf(Address), Place, Size);                     \
  }                                                                            \
  uint32_t __impact_##Name##_sweep(const void *Address, ImpactPlace Place,     \
                                   size_t Size) {                              \
    return FastStamp == 0 || sweep<What>(addressOf(Address), Place, Size);     \
  }
#define IMPACT_SIZED_HOOK(Name, What, Size)                                    \
  void __impact_##Name##Size(const void *Address, ImpactPlace Place) {         \
    impact::rt::access<What, Size>(Address, Place);                            \
  }
IMPACT_ACCESS_HOOKS(read, Action::Read)
IMPACT_ACCESS_HOOKS(write, Action::Write)

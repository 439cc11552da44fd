// What an access finds in a granule before it is entered: the write that it
// reads from, for the behaviours, and whether another thread has been there.
#ifndef IMPACT_RT_DETECT_LOOKBACK_H
#define IMPACT_RT_DETECT_LOOKBACK_H

#include "detect/Visit.h"

namespace impact::rt {

/// Calls `Use` for each earlier access in the granule.
template <typename Function>
IMPACT_INLINE void forEachCell(const Granule &Shadow, Function Use) {
  Cell Second = loadRelaxed(Shadow.Cells[1]);
  Use(loadRelaxed(Shadow.Cells[0]));
  if (const Overflow *More = overflowOf(Second))
    for (const Cell &Earlier : More->Cells)
      Use(loadRelaxed(Earlier));
  else
    Use(Second);
}

/// Records the behaviours. Returns whether another thread has touched the
/// bytes.
bool lookBack(Thread &Self, const Granule &Shadow, Cell Mine);

/// The same, but quick for a site that meets what it has met before. `IsThere`
/// is set if the access is in the granule already.
IMPACT_INLINE bool lookBackOnce(Thread &Self, const Granule &Shadow, Cell Mine,
                                bool &IsThere) {
  // Who made an access and where, but not when.
  constexpr Cell Origin = ((Cell{1} << cell::EpochShift) - 1) & ~cell::Bytes;
  // Only behaviours care which of an epoch's writes came last.
  Cell Wanted = RecordsBehaviours && Mine & cell::Write
                    ? Mine
                    : Mine & (cell::Stamp | cell::MarkerBits);
  Cell Compared = Wanted == Mine ? ~cell::Bytes | Mine : cell::Stamp | Wanted;
  uint64_t Met = 0;
  forEachCell(
      Shadow, [&](Cell Earlier) __attribute__((always_inline)) {
        Cell Source = Earlier & Mine & cell::Bytes ? Earlier & Origin : 0;
        Met += Source * (Source | 1);
        IsThere |= ((Earlier ^ Wanted) & Compared) == 0;
      });
  // The count of threads stands for the reuse of slots.
  uint64_t Meeting =
      (Mine & Origin) + (uint64_t{loadRelaxed(Evidence->ThreadsCount)} << 42);
  for (const HeldLock &Held : Self.Held)
    Meeting = format::combine(Meeting, Held.Where);
  Meeting = (Meeting * 0xbf58476d1ce4e5b9 + Met) * 0x9e3779b97f4a7c15;
  uint64_t &Known =
      Self.Cache->Meetings[Meeting >> (64 - ContextCache::MeetingBits)];
  if (IMPACT_UNLIKELY((Known ^ Meeting) > 1))
    Known = (Meeting & ~uint64_t{1}) | lookBack(Self, Shadow, Mine);
  return Known & 1;
}

/// Checks and enters an access to one granule. Returns whether another thread
/// has touched the bytes, if the behaviours or the scheduler care.
IMPACT_INLINE bool checkGranule(Thread &Self, Granule &Shadow,
                                uintptr_t Address, Cell Mine) {
  bool Shared = false, IsThere = false;
  if (RecordsBehaviours || (Serial && Mine & cell::Write))
    Shared = lookBackOnce(Self, Shadow, Mine, IsThere);
  else
    IsThere = covers(loadRelaxed(Shadow.Cells[0]), loadRelaxed(Shadow.Cells[1]),
                     Mine & (cell::Stamp | cell::MarkerBits));
  if (!IsThere)
    visit(Self, Shadow, Address, Mine);
  return Shared;
}

} // namespace impact::rt

#endif

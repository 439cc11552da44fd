// A list of records for each 8 bytes of the program's memory, for observers
// that need more than shadow cells. Each list has a lock of its own.
#ifndef IMPACT_RT_OBSERVE_GRANULEMAP_H
#define IMPACT_RT_OBSERVE_GRANULEMAP_H

#include "platform/Memory.h"

namespace impact::rt {

/// `Record` has a member `Record *Next`, and comes from allocateZeroed().
template <typename Record> class GranuleMap {
public:
  /// Call it again in the child of a fork. That drops all lists, whose locks
  /// may be held by threads that are gone.
  void start() {
    Regions = static_cast<Region **>(reserve(RegionCount * sizeof(void *)));
  }

  /// Calls `Visit(Record *&List, uintptr_t Granule, uint8_t Bytes)` for each
  /// granule of the range, with its list locked.
  template <typename Visitor>
  void visit(uintptr_t Start, size_t Size, Visitor Visit) {
    for (uintptr_t End = Start + Size; Start < End;) {
      uintptr_t Granule = roundDown(Start, Width);
      uintptr_t Stop = min(End, Granule + Width);
      Region &Home = regionFor(Granule);
      if (bool &Used = Home.Used[Granule % RegionBytes / PageSize];
          !loadRelaxed(Used))
        storeRelaxed(Used, true);
      uintptr_t &Head = Home.Heads[Granule % RegionBytes / Width];
      Record *List = lock(Head);
      Visit(List, Granule, ((1U << (Stop - Start)) - 1) << (Start - Granule));
      storeRelease(Head, addressOf(List));
      Start = Stop;
    }
  }

  /// Drops the records of every granule that the range touches.
  void forget(uintptr_t Start, size_t Size) {
    for (uintptr_t End = Start + Size; Start < End;) {
      Region *Home = loadAcquire(slotOf(Start));
      uintptr_t Unit = Home ? PageSize : RegionBytes;
      uintptr_t Stop = min(End, roundDown(Start, Unit) + Unit);
      if (Home && loadRelaxed(Home->Used[Start % RegionBytes / PageSize]))
        for (uintptr_t At = roundDown(Start, Width); At < Stop; At += Width)
          drop(Home->Heads[At % RegionBytes / Width]);
      Start = Stop;
    }
  }

private:
  static constexpr size_t Width = 8, RegionBytes = size_t{1} << 24;
  static constexpr size_t RegionCount =
      (size_t{1} << AddressBits) / RegionBytes;

  struct Region {
    /// The low bit is the lock.
    uintptr_t Heads[RegionBytes / Width];
    /// Whether each page of the program's memory has ever had a list, so that
    /// forgetting a large range such as a stack is cheap.
    bool Used[RegionBytes / PageSize];
  };

  Region *&slotOf(uintptr_t Address) const {
    return Regions[Address / RegionBytes % RegionCount];
  }

  Region &regionFor(uintptr_t Address) {
    Region *Known = loadAcquire(slotOf(Address));
    if (IMPACT_LIKELY(Known))
      return *Known;
    auto *Fresh = static_cast<Region *>(reserve(sizeof(Region)));
    return compareExchange(slotOf(Address), Known, Fresh) ? *Fresh : *Known;
  }

  static Record *lock(uintptr_t &Head) {
    for (;; systemCall(SYS_sched_yield))
      if (uintptr_t List = loadRelaxed(Head) & ~uintptr_t{1};
          compareExchange(Head, List, List | 1))
        return reinterpret_cast<Record *>(List);
  }

  static void drop(uintptr_t &Head) {
    if (loadRelaxed(Head) == 0)
      return;
    for (Record *List = lock(Head); List;)
      deallocate(exchange(List, List->Next), sizeof(Record));
    storeRelease(Head, 0);
  }

  Region **Regions = nullptr;
};

} // namespace impact::rt

#endif

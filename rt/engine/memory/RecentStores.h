// The atomic stores that some task may not have seen yet.
//
// Stores do arrive: one that is old, in steps or in virtual time, is visible to
// every task and is forgotten here.
#ifndef IMPACT_RT_ENGINE_MEMORY_RECENTSTORES_H
#define IMPACT_RT_ENGINE_MEMORY_RECENTSTORES_H

#include "model/Task.h"

namespace impact::rt {

struct RecentStore {
  /// Stores are numbered from 1 as they run. That is also the modification
  /// order of each atomic.
  uint64_t Number;
  /// The store that it overwrote, or 0 if that value came from elsewhere.
  uint64_t Previous;
  uint64_t Step, Time;
  ThreadIndex Writer;
  /// The number of the first seq_cst fence that must see it because a seq_cst
  /// operation wrote or read it; or 0.
  uint32_t FirstFence;
  /// What a read gets that misses this store.
  OlderValue Overwritten;

  /// Notes that the task writes or reads it now.
  void markSeenBy(const Task &Who);
  /// Whether its write, or a read of it, happens before the clock.
  bool isKnownTo(const VectorClock &Clock) const;

  struct Sighting {
    Slot By;
    Epoch When;
  };
  Vector<Sighting> Sightings;
};

class RecentStores {
public:
  /// A store arrives within this many steps, and within this much virtual time.
  /// Hardware needs far less. These give a search room to run other tasks.
  static constexpr uint64_t StepsToArrive = 1000, TimeToArrive = 50'000;

  /// The caller fills in `Previous`, `Writer` and `Overwritten`.
  RecentStore &add(uint64_t Step, uint64_t Time);
  /// Null if that store has arrived, or the number is 0.
  RecentStore *find(uint64_t Number) const {
    return Number > Arrived ? &Ring[Number % Capacity] : nullptr;
  }
  uint64_t latest() const { return Latest; }
  bool empty() const { return Arrived == Latest; }

  void arriveIfOld(uint64_t Step, uint64_t Time);
  void arriveAll() { Arrived = Latest; }

private:
  static constexpr uint64_t Capacity = 1024;

  RecentStore *Ring = nullptr;
  /// The numbers of the latest store, and of the latest that has arrived.
  uint64_t Latest = 0, Arrived = 0;
};

} // namespace impact::rt

#endif

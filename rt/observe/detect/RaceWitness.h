// Witnesses data races: two tasks that stand before conflicting accesses at the
// same moment. This is AtomRace (Letko, Vojnar and Krena, 2008). It needs no
// model of synchronisation, so it cannot be wrong about one.
#ifndef IMPACT_RT_OBSERVE_DETECT_RACEWITNESS_H
#define IMPACT_RT_OBSERVE_DETECT_RACEWITNESS_H

#include "model/Conflict.h"
#include "observe/Observer.h"

namespace impact::rt {

class RaceWitness : public Observer {
public:
  Interest start();
  void before(Task &Self, const Operation &Next);
  void after(Task &Self, Operation &Done);
  void forked();

private:
  /// The access that a task stands before, as other threads may read it.
  struct alignas(64) PendingAccess {
    /// Odd while the task stands there. The other fields do not change
    /// meanwhile.
    uint64_t Sequence;
    Footprint Touched;
    EventOrigin Who;
    const Task *Owner;
  };

  static bool isRace(const PendingAccess &Mine, const PendingAccess &Theirs);
  static void report(const PendingAccess &Mine, const PendingAccess &Theirs);

  PerTask<PendingAccess> Pending;
  bool HasSeenPlainAccess = false;
};

} // namespace impact::rt

#endif

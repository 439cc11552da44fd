// Finds the outcomes of a program by brute force: it builds every candidate
// execution, and asks a memory model whether that one is consistent.
#ifndef IMPACT_AXIOMS_EXECUTIONS_H
#define IMPACT_AXIOMS_EXECUTIONS_H

#include "Program.h"
#include "Relation.h"

#include <set>
#include <vector>

namespace axioms {

/// What one instruction did. An update is a single event that reads and writes.
/// Locking is an acquiring update of the mutex, unlocking a releasing store, and
/// a failed compare-exchange a load with the failure order.
struct Event {
  Operation Kind;
  int Location;
  std::memory_order Order;
  bool Reads;
  bool Writes;
};

/// Initial values have no events: nothing comes before them, so they are on no
/// cycle. Every candidate already has atomicity, that is, each update reads
/// the write just before it in modification order.
struct Execution {
  std::vector<Event> Events;
  Relation ProgramOrder;
  Relation SameThread;
  Relation SameLocation;
  Relation ReadsFrom;
  Relation ModificationOrder;
  /// From a read to each other write that is later than the one it read.
  Relation FromRead;

  /// Relates each event that passes the test to itself.
  Relation only(auto Test) const {
    Relation Result;
    for (size_t Index = 0; Index < Events.size(); ++Index)
      if (Test(Events[Index]))
        Result.add(Index, Index);
    return Result;
  }
};

using ConsistencyCheck = bool (*)(const Execution &);

std::set<Outcome> consistentOutcomes(const Program &Code,
                                     ConsistencyCheck IsConsistent);

} // namespace axioms

#endif

// A position in a trace means nothing to another run. This names an event in a
// way that does, such as "the third visit of that thread to that context".
#ifndef IMPACT_RT_POLICY_SEARCH_VISITNAMES_H
#define IMPACT_RT_POLICY_SEARCH_VISITNAMES_H

#include "policy/search/RunView.h"

namespace impact::search {

class VisitNames {
public:
  explicit VisitNames(const RunView &Done) : Done(Done) {}

  /// The match that selects this event alone. No call may ask for an earlier
  /// position than the call before.
  format::EventMatch at(uint32_t Position) {
    for (; Counted <= Position; ++Counted) {
      const format::Event &Each = Done.Events[Counted];
      Occurrence = ++Visits[uint64_t{Each.Thread} << 32 | Each.Where];
    }
    const format::Event &Named = Done.Events[Position];
    return {Done.key(Named.Where), Done.Threads[Named.Thread].Name, Occurrence};
  }

private:
  RunView Done;
  /// How many events have been counted, and the visit that the last one was.
  uint32_t Counted = 0, Occurrence = 0;
  OwnedMap<uint32_t> Visits;
};

} // namespace impact::search

#endif

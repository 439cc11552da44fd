// Why a run is made, and so what may be reported from it.
#ifndef IMPACT_RT_POLICY_SEARCH_PURPOSE_H
#define IMPACT_RT_POLICY_SEARCH_PURPOSE_H

#include <cstdint>

namespace impact::search {

enum class Purpose : uint8_t {
  /// Any failure, as a finding.
  Search,
  /// Only a data race. A sleep orders nothing, so the run may delay a thread
  /// for any time to bring two accesses together.
  Witness,
  /// Any failure, but only as fragile: the run lets threads stall for any time,
  /// or condition waits end without a signal.
  LongStalls,
  SpuriousWakeups,
};

constexpr bool seeksFragile(Purpose Aim) {
  return Aim == Purpose::LongStalls || Aim == Purpose::SpuriousWakeups;
}

} // namespace impact::search

#endif

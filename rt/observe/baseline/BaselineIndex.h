// Looks up this run's behaviours in a baseline, by the site IDs of the user's
// frames. Site IDs survive most edits of the source. The driver's matching
// survives more.
#ifndef IMPACT_RT_OBSERVE_BASELINE_BASELINEINDEX_H
#define IMPACT_RT_OBSERVE_BASELINE_BASELINEINDEX_H

#include "impact/baseline/Format.h"
#include "platform/HashMap.h"

namespace impact::rt {

/// Not thread-safe. It is built once in a process, and never frees its memory.
class BaselineIndex {
public:
  BaselineIndex(const baseline::Contents &Stored,
                const baseline::Contents &Current);

  /// Whether the baseline lacks the behaviour. Returns true only once for
  /// behaviours of the same kind at the same places.
  bool isNew(format::BehaviourKind Kind, format::ContextKey First,
             format::ContextKey Second, bool SameThread);

private:
  struct Place {
    /// A hash of the action and of the user's frames.
    uint64_t Name;
    bool IsPlain;
  };
  Place placeOf(const baseline::Contents &Owner, format::ContextKey Key) const;

  const baseline::Contents &Current;
  HashSet UserSites{}, Behaviours{};
  /// Sets of Place::Name. `Guarded` has the accesses that the baseline shows
  /// under a lock. `Shared` has the places that are part of a behaviour between
  /// two tasks.
  HashSet Guarded{}, Shared{};
};

/// Whether the baseline may have been recorded from a version of this program.
bool isRelated(const baseline::Contents &Stored,
               const baseline::Contents &Current);

} // namespace impact::rt

#endif

// Looks up this run's behaviours in a baseline, by the site IDs of the user's
// frames. IDs outlast most edits; the driver's matching outlasts more.
#ifndef IMPACT_RT_OBSERVE_BASELINE_BASELINEINDEX_H
#define IMPACT_RT_OBSERVE_BASELINE_BASELINEINDEX_H

#include "impact/baseline/Format.h"
#include "platform/HashMap.h"

namespace impact::rt {

/// For one thread, once. It keeps its memory.
class BaselineIndex {
public:
  BaselineIndex(const baseline::Contents &Stored,
                const baseline::Contents &Current);

  /// Whether the baseline lacks it, and it is not like one asked about before.
  bool isNew(format::BehaviourKind Kind, format::ContextKey First,
             format::ContextKey Second, bool SameThread);

private:
  struct Place {
    /// Of the action and the user's frames.
    uint64_t Name;
    bool IsPlain;
  };
  Place placeOf(const baseline::Contents &Owner, format::ContextKey Key) const;

  const baseline::Contents &Current;
  HashSet UserSites{}, Behaviours{};
  /// By Place::Name: the baseline has it under a lock; it met another thread.
  HashSet Guarded{}, Shared{};
};

/// Whether a baseline can be of another version of this program.
bool isRelated(const baseline::Contents &Stored,
               const baseline::Contents &Current);

} // namespace impact::rt

#endif

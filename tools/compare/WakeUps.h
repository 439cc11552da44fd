// Recognises a wait whose condition is no longer checked after the wake-up, as
// when `while` becomes `if`. The thread may then go on although another thread
// has made the condition false again. That often shows in no other behaviour:
// the same reads see the same writes, and only the values differ.
#ifndef IMPACT_TOOLS_COMPARE_WAKEUPS_H
#define IMPACT_TOOLS_COMPARE_WAKEUPS_H

#include "compare/Observations.h"
#include "match/Places.h"

namespace impact {

/// The wake-ups from which a thread of `Side` goes straight on, where a thread
/// of the other build loops back to read its condition again.
absl::flat_hash_set<format::ContextKey>
uncheckedWakeUps(const Places &Map, PerVersion<const Observations *> Seen,
                 Version Side);

} // namespace impact

#endif

// The reads and writes behind a failure. A trace lacks those that a lock
// guards, and a story of locks alone would leave out the write that is the bug.
#ifndef IMPACT_TOOLS_EXPLAIN_ACCESSES_H
#define IMPACT_TOOLS_EXPLAIN_ACCESSES_H

#include "explain/Orderings.h"

namespace impact {

/// Positions in the trace: the accesses through which the two threads of an
/// ordering affect each other, and the last value that the failing thread took
/// from another.
std::vector<uint32_t> accessesBehind(const Run &Failed,
                                     const std::vector<Ordering> &Orderings);

/// Repeats the run so that its trace has those accesses, and moves the
/// orderings to their new positions. It changes nothing if the run does not
/// repeat.
void traceAccesses(TrialRunner &Trials, Trial &Failed,
                   std::vector<Ordering> &Orderings);

} // namespace impact

#endif

// A *preemption* is a switch away from a thread that could go on, and has not
// yielded. A class needs as many as the best of its schedules.
#ifndef IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_PREEMPTIONS_H
#define IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_PREEMPTIONS_H

#include "policy/search/exhaustive/StepGraph.h"

namespace impact::search {

/// Whether some schedule of the graph has at most that many preemptions.
/// Leaving a thread after its last step is no preemption, unless it has a
/// pending step. A pending step stands for one that comes after all the graph's
/// steps on its object.
///
/// The question is NP-hard. Where it takes too long, the answer is yes.
bool needsAtMost(const StepGraph &Graph, uint32_t Preemptions);

} // namespace impact::search

#endif

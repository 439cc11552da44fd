// Describes a failing run as a story: its few important steps, by source line.
#ifndef IMPACT_TOOLS_EXPLAIN_STORY_H
#define IMPACT_TOOLS_EXPLAIN_STORY_H

#include "explain/Orderings.h"
#include "report/Report.h"

namespace impact {

/// The start of the last signal handler on a thread of the finding, or
/// NoPosition.
uint32_t lastHandler(const Run &Failed);

/// Numbered steps that end in the failure, then a line for each ordering and
/// each weak read.
std::vector<std::string> tellStory(const Program &Code, const Run &Failed,
                                   const std::vector<Ordering> &Orderings);

/// The last steps of the run, with those of the orderings marked.
Timeline makeTimeline(const Program &Code, const Run &Failed,
                      const std::vector<Ordering> &Orderings);

} // namespace impact

#endif

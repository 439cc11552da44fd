// The events of a run, as the HTML page steps through them.
#ifndef IMPACT_TOOLS_EXPLAIN_TIMELINE_H
#define IMPACT_TOOLS_EXPLAIN_TIMELINE_H

#include "explain/Story.h"
#include "report/Report.h"

namespace impact {

/// The last events of the run, with those of the story marked.
Timeline makeTimeline(const Program &Code, const Run &Failed,
                      const Story &Told);

} // namespace impact

#endif

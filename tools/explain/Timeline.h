// The events of a run, as the HTML page steps through them.
#ifndef IMPACT_TOOLS_EXPLAIN_TIMELINE_H
#define IMPACT_TOOLS_EXPLAIN_TIMELINE_H

#include "explain/Story.h"
#include "report/Report.h"

namespace impact {

/// One of the few moments that a finding or a behaviour is about.
struct Highlight {
  /// How many events have happened by then.
  size_t EventsDone = 0;
  /// Empty if the moment is the last of those events. Otherwise it follows that
  /// event, and these are the threads that take part; the first one acts.
  std::vector<format::Party> Parties = {};
  /// What the first party does.
  std::string Text = {};
  /// As in Moment.
  uint32_t Step = 0;
  bool IsFailure = false;
};

/// The highlights, the events around each, and those that lead up to the last.
Timeline buildTimeline(const Program &Code, const Run &Done,
                       std::vector<Highlight> Highlights);

/// What `Actor` does: the event at `Position`, or else a
/// plain access that follows that event and is not in the trace.
Highlight highlightAction(const Program &Code, const Run &Done, size_t Position,
                          format::Party Actor);

/// The timeline of a failure, with a moment for each step of its story.
Timeline makeTimeline(const Program &Code, const Run &Failed,
                      const Story &Told);

} // namespace impact

#endif

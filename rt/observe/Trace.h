// The scheduling points of a run in order, and what else the driver reads of
// its course.
#ifndef IMPACT_RT_OBSERVE_TRACE_H
#define IMPACT_RT_OBSERVE_TRACE_H

#include "impact/format/Channel.h"
#include "model/Task.h"
#include "platform/SharedArray.h"

namespace impact::rt {

/// All functions are thread-safe.
struct TraceRecorder {
  format::RunSummary *Summary;
  SharedArray<Event> Events;
  SharedArray<format::ChoiceRecord> Choices;
  /// The strings that contexts and findings refer to.
  SharedArray<char> Text;

  /// Sets the event's position, unless the trace is full.
  void append(const Task &Self, Operation &Done) const;
  /// Returns the string's offset in `Text`, or 0 if that is full.
  uint32_t storeText(const char *String) const;
  /// One of format::RunSummary's flags.
  void setFlag(uint32_t Flag, bool On = true) const;
};

extern TraceRecorder RunTrace;

} // namespace impact::rt

#endif

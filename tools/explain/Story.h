// Describes a failing run as a story: its few important steps, by source line.
#ifndef IMPACT_TOOLS_EXPLAIN_STORY_H
#define IMPACT_TOOLS_EXPLAIN_STORY_H

#include "explain/Orderings.h"

namespace impact {

/// What a numbered line of a story is about.
struct StoryStep {
  format::ThreadIndex Thread = 0;
  format::ContextIndex Where = 0;
  /// In the trace. NoPosition for what a thread has yet to do when the run
  /// ends, and for the last step, which is the failure.
  uint32_t Position = NoPosition;
};

struct Story {
  /// "1. ...", "2. ..." for each step, then remarks that refer to the steps.
  std::vector<std::string> Lines;
  std::vector<StoryStep> Steps;
};

/// Numbered steps that end in the failure, then a line for each ordering and
/// each weak read.
Story tellStory(const Program &Code, const Run &Failed,
                const std::vector<Ordering> &Orderings);

/// The steps in a form that holds for every run and build, for a replay file. A
/// step without a position has no Occurrence.
std::vector<format::EventMatch> nameSteps(const Run &Failed,
                                          const std::vector<StoryStep> &Steps);
/// Finds those steps in a replay. One that it lacks has a Where of 0.
std::vector<StoryStep> findSteps(const Run &Again,
                                 const std::vector<format::EventMatch> &Named);

} // namespace impact

#endif

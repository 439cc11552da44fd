// The run so far, as a baseline of one run.
#ifndef IMPACT_RT_OBSERVE_BASELINE_THISRUN_H
#define IMPACT_RT_OBSERVE_BASELINE_THISRUN_H

#include "impact/baseline/Format.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

/// A snapshot: other threads may go on meanwhile.
class ThisRun {
public:
  ThisRun();
  ~ThisRun();
  ThisRun(const ThisRun &) = delete;

  /// Without states.
  baseline::Contents View;

private:
  Vector<uint64_t> TableWords;
  Vector<baseline::StoredContext> Contexts;
  Vector<baseline::StoredBehaviour> Behaviours;
  Vector<baseline::StoredFinding> Findings;
};

/// "the baseline PATH is empty; ...". Call it while errno is fresh.
void describeProblem(TextBuffer &Out, const char *Path, baseline::Problem What);
/// Gives up unless there is none.
void refuseProblem(const char *Path, baseline::Problem What);

} // namespace impact::rt

#endif

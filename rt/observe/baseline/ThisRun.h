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

  /// Its set of states is empty.
  baseline::Contents View;

private:
  Vector<uint64_t> TableWords;
  Vector<baseline::StoredContext> Contexts;
  Vector<baseline::StoredBehaviour> Behaviours;
  Vector<baseline::StoredFinding> Findings;
};

/// Appends "the baseline PATH is empty; ..." or the like. It reads errno, so
/// call it straight after the failure.
void describeProblem(TextBuffer &Out, const char *Path, baseline::Problem What);
/// Gives up, unless `What` is Problem::None.
void refuseProblem(const char *Path, baseline::Problem What);

} // namespace impact::rt

#endif

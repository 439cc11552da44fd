// Runs one plan after another in this process. This is all of impact::explore
// that touches the state of the runtime.
#ifndef IMPACT_RT_ENTRY_EXPLORE_INPROCESS_H
#define IMPACT_RT_ENTRY_EXPLORE_INPROCESS_H

#include "impact/format/Explore.h"
#include "model/Plan.h"
#include "model/Task.h"
#include "model/options/Options.h"
#include "policy/search/Plan.h"

namespace impact::rt {

/// Whether the driver, or an enclosing call of explore, is searching already.
bool isBeingSearched();
/// Why the calling thread cannot start a search, or null if it can. The words
/// follow "impact::explore".
const char *obstacleToExploring();

/// While this lives, the process is in serial mode and keeps a trace.
class InProcessRunner {
public:
  struct Outcome {
    bool BodyPassed, HasFinding, StartedThread, LeftThreadBehind;
    /// Valid until the next run.
    search::RunView Trace;
  };

  explicit InProcessRunner(Task &Self);
  ~InProcessRunner();
  InProcessRunner(const InProcessRunner &) = delete;

  /// The key of the context that called explore.
  ContextKey callKey() const { return CallKey; }
  /// The user's value of the option `schedule`, or "".
  const char *requestedToken() const { return UserOptions.Schedule; }
  uint64_t maxDelay() const { return UserOptions.effectiveMaxDelay(); }
  bool detectsRaces() const { return UserOptions.Detect.Race; }

  /// Runs the body once. `Hint` is printed after the report of any finding.
  Outcome run(const format::Exploration &Asked, const search::Plan &Next,
              const char *Hint);

private:
  void switchMode(RunMode Mode, bool Searching);
  PlanView applyPlan(const search::Plan &Next);
  void beginSchedule(const search::Plan &Next);

  Task &Self;
  BusyScope Busy;
  OptionSet UserOptions;
  RunMode EarlierMode;
  ContextKey CallKey;
  /// How many threads the process had started before the search.
  ThreadIndex EarlierThreads;
  /// Those of the latest plan.
  OwnedVector<uint64_t> RacySites;
  OwnedVector<format::HoldOutcome> HoldOutcomes;
};

} // namespace impact::rt

#endif

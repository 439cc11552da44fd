// Repeats a failed run without the shortcuts that may have caused the failure.
// If the failure then goes away, it is not reported.
//
// A run takes three shortcuts to stay short. In serial mode it hurries the
// clock past busy threads, and takes a long spin for a livelock. In any mode it
// is stopped at --timeout although Impact itself may be what makes it slow.
//
// A client's failure is in doubt too, until the client has passed once: it may
// have nothing to do with the schedule.
#ifndef IMPACT_TOOLS_SEARCH_RETRIER_H
#define IMPACT_TOOLS_SEARCH_RETRIER_H

#include "exec/Executor.h"
#include "search/Failure.h"

#include <set>
#include <string>
#include <vector>

namespace impact {

class Retrier {
public:
  /// See SearchOptions for `ClientMustPass`.
  Retrier(Executor &Runner, const RuntimeOptions &FromUser,
          bool ClientMustPass);

  /// Sets how soon the run takes each shortcut: as soon as this program allows,
  /// by what earlier runs have shown.
  void prepare(Plan &Next) const;
  /// Call this with each run that is no longer in doubt.
  void learn(const Run &Done);
  /// Whether the run has a finding that must be tried again.
  bool isInDoubt(const Plan &Cause, const Run &Done) const;
  /// Leaves the plan and the run as they are if the failure stands. Otherwise
  /// it replaces them with a run that passed, or that failed in another way.
  /// The executor's queue must be empty.
  absl::Status retry(Plan &Cause, Run &Done,
                     std::optional<uint64_t> ReferenceOutput);
  /// Sentences about runs that were given up.
  std::vector<std::string> notes() const;

private:
  bool makeMorePatient(Plan &Next, const Run &Failed) const;
  absl::Status retryClient(Plan &Cause, Run &Done);
  absl::Status retryTimeout(Plan &Cause, Run &Done);
  absl::Status retryFirstTimeout(Plan &Cause, Run &Done);
  absl::StatusOr<double> secondsWithoutDriver() const;

  Executor &Runner;
  /// The options busy_steps and livelock_steps, for a run's first try.
  uint64_t BusySteps, LivelockSteps;
  /// The user has said how long a spin may be.
  bool LivelockIsFixed;
  bool ClientMustPass;
  /// How many runs the client failed in, if retryClient() never saw it pass.
  unsigned ClientTries = 0;
  /// The most that any run has needed to pass.
  struct {
    uint64_t Steps = 0;
    double Seconds = 0;
  } Passed;
  bool HasPassed = false;
  /// The failures that need no further retry.
  std::set<FailureSignature> Confirmed;
  uint64_t SlowRuns = 0;
};

} // namespace impact

#endif

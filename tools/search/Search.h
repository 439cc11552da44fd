// Searches the schedules of one program: runs the plans that the search library
// (rt/policy/search) makes, and collects the failures.
#ifndef IMPACT_TOOLS_SEARCH_SEARCH_H
#define IMPACT_TOOLS_SEARCH_SEARCH_H

#include "exec/Executor.h"
#include "policy/search/Coverage.h"
#include "policy/search/exhaustive/ExhaustiveStatus.h"
#include "search/Failure.h"
#include "search/Strategies.h"

#include <absl/status/statusor.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace impact {

struct SearchOptions {
  /// With the same seed and number of jobs, the search is the same.
  uint64_t Seed = 1;
  /// One of strategyNames().
  std::string Strategy = "portfolio";
  /// Runtime options for every run; they win over a strategy's. The mode is
  /// serial unless they say otherwise.
  RuntimeOptions Runtime = {};
  /// Part Shard, from 0, of Shards searches that share no plan.
  unsigned Shard = 0, Shards = 1;
  /// Go on after a finding.
  bool KeepGoing = false;
  /// A run whose output is not that of the first run is a finding.
  bool CompareOutput = false;
  /// Let some runs keep a thread waiting for any time, beyond max_delay.
  bool EarlyTimeouts = false;
  /// Let some runs end condition waits with no signal. POSIX allows that, but
  /// glibc hardly does it, and programs in good use rely on as much.
  bool SpuriousWakeups = false;
  /// Let most runs of a program that computes a lot use the option `skim`. They
  /// show no behaviours of plain accesses.
  bool Skims = false;
  /// Give a few runs to failures that need EarlyTimeouts or SpuriousWakeups,
  /// for as long as the search has no finding.
  bool SeeksFragile = false;
  /// A client that fails in every run is an error, and not a finding.
  bool ClientMustPass = true;
  /// Whether the observers look at the events of runs that pass. If not, most
  /// long traces are never read.
  bool ObservesTraces = true;
  /// Make one run for each class of schedules with at most so many preemptions,
  /// in place of the strategies' runs.
  bool Exhaustive = false;
  uint32_t Preemptions = search::NoBound;
};

/// Limits of one call to Search::run. Zero means none.
struct Budget {
  uint64_t Runs = 0;
  double Seconds = 0;
  bool UntilSaturated = false;
  /// Saturation does not end a search that has made fewer runs.
  uint64_t LeastRuns = 0;

  /// For a user who named no limit.
  static Budget automatic() { return {0, 60, true, 1000}; }
  static constexpr double ExhaustiveSeconds = 600;
};

/// Two accesses that happens-before left unordered.
struct RacePrediction {
  format::ContextKey Earlier, Later;
  /// An uninstrumented library whose atomics may order them; empty if none.
  std::string HiddenBy = {};
};

enum class StopReason { Finding, Runs, Time, Saturated, Exhausted };

/// The start of the error message if the first run outlasts Target::Cutoff.
inline constexpr char NoRunInTime[] = "not one run ended within --time";

/// Between calls of run() the executor's queue is empty, so the caller may use
/// the executor for runs of its own.
class Search {
public:
  using Observer = std::function<void(const Plan &, const Run &)>;

  static absl::StatusOr<std::unique_ptr<Search>> create(Executor &Runner,
                                                        SearchOptions Options);
  virtual ~Search() = default;

  /// Calls the observer for every later run, after the search has learnt from
  /// it. The runs have their behaviours, and have been through settle(). Of a
  /// run with Run::WasBeyondLimits, only the findings count.
  virtual void observe(Observer Next) = 0;
  /// Calls `Keep` for each later finding, as soon as it is known.
  virtual void onFailure(std::function<void(Failure &)> Keep) = 0;
  /// Prefers holds at these sites, in what they call, and at whatever conflicts
  /// with them.
  virtual void focus(const std::vector<uint64_t> &Sites) = 0;
  /// A plan with a fresh seed, the user's options and the racy sites so far.
  virtual Plan basePlan() = 0;
  /// Runs this plan, unchanged, before any more of the strategy's.
  virtual void suggest(Plan Next) = 0;

  /// Goes on from where the last call stopped. After an error, Ctrl-C included,
  /// the results so far stay valid.
  virtual absl::StatusOr<StopReason> run(const Budget &Limits) = 0;
  absl::Status step() { return run({.Runs = 1}).status(); }

  // For runs that the caller makes itself.

  /// Call this on a plan before it runs.
  virtual void prepare(Plan &Next) const = 0;
  /// Whether settle() needs to make further runs.
  virtual bool isInDoubt(const Plan &Cause, const Run &Done) const = 0;
  /// Leaves in the run only the failures that are findings, and keeps a fragile
  /// one. If the run is in doubt, the executor's queue must be empty, and both
  /// arguments may be replaced by those of another try: see Retrier.
  virtual absl::Status settle(Plan &Cause, Run &Done) = 0;

  /// Tells an exhaustive search how many more runs the whole budget allows.
  virtual void expectRuns(double Left) = 0;

  virtual uint64_t runs() const = 0;
  /// One for each distinct failure, in order of discovery.
  virtual const std::vector<Failure> &failures() const = 0;
  /// The same for the fragile failures, except those that became findings.
  virtual const std::vector<Failure> &fragileFailures() const = 0;
  /// How many of the runs looked for those.
  virtual uint64_t fragileRuns() const = 0;
  virtual const search::Coverage &coverage() const = 0;
  /// Every lead has been tried, and new behaviours have long stopped coming.
  virtual bool saturated() const = 0;
  virtual bool isExhaustive() const = 0;
  /// Only for an exhaustive search. Its views last until the next run.
  virtual search::ExhaustiveStatus exhaustiveStatus() const = 0;
  /// Predicted races that no run has witnessed.
  virtual std::vector<RacePrediction> unconfirmedRaces() const = 0;
  /// What the user should know about the search itself, in whole sentences,
  /// such as that one plan gave two different runs.
  virtual std::vector<std::string> warnings() const = 0;
  /// Names the loop that makes the runs long, if there is one.
  virtual std::optional<std::string> loopNote() const = 0;
};

} // namespace impact

#endif

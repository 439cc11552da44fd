// How far an exhaustive search has come, and what its result rests on.
#ifndef IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_EXHAUSTIVESTATUS_H
#define IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_EXHAUSTIVESTATUS_H

#include "policy/search/RunView.h"

namespace impact::search {

/// Stands for any number of preemptions.
inline constexpr uint32_t NoBound = UINT32_MAX;

/// Why a search cannot be complete, however long it goes on.
enum class Gap : uint8_t {
  None,
  /// One schedule gave two different runs.
  DoesNotRepeat,
  /// A run had more steps or threads than the search follows.
  TooLong,
  /// Another process or the outside world had a say in a run.
  Outside,
  /// A thread ran out of Impact's sight, beside the others.
  LostTurn,
};

/// Two clauses: what has happened, and what the user may do or look for.
struct GapWords {
  const char *What, *Advice;
};
GapWords describe(Gap Kind);

struct ExhaustiveStatus {
  /// No run is left to make. With no gap, every class has then been run.
  bool IsFinished = false;
  uint64_t Classes = 0;
  /// About how many runs the search takes in all.
  double Estimate = 0;
  /// Every class with so many preemptions has been run; or NoBound.
  uint32_t PreemptionsTried = NoBound;
  /// The bound that was asked for, and whether it has kept out any class.
  uint32_t Bound = NoBound;
  bool IsPruned = false;
  Gap Missing = Gap::None;
  /// Where the gap showed, or 0.
  format::ContextKey GapAt = 0;
  /// See format::EnumerationSetup. And the step at which a run went against its
  /// graph, if that was the reason.
  bool TriesEveryOrder = false;
  format::ContextKey StrayedAt = 0;
  /// It has left out what follows from a RunGraph::isRetriedFailure.
  bool ShortensRetries = false;
  /// Weak reads that the engine has refused, by its rules for real programs.
  uint64_t RefusedWeakReads = 0;
  /// Failed runs that need more preemptions than the bound.
  uint64_t FailuresBeyondBound = 0;
  /// All of format::RunSummary's flags that some run has had.
  uint32_t RunFlags = 0;
  View<format::LoopVerdict> Loops;
  /// Shards fit together only if they agree on this.
  uint64_t TreeHash = 0;

  bool isComplete() const { return IsFinished && Missing == Gap::None; }
};

} // namespace impact::search

#endif

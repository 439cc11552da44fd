// What the runs of one build have shown, in that build's own contexts.
#ifndef IMPACT_TOOLS_COMPARE_OBSERVATIONS_H
#define IMPACT_TOOLS_COMPARE_OBSERVATIONS_H

#include "match/Traces.h"
#include "search/Failure.h"

#include <absl/container/inlined_vector.h>

#include <map>
#include <memory>

namespace impact {

/// format::Behaviour with keys in place of indices.
struct RawBehaviour {
  format::ContextKey First = 0, Second = 0, FirstRole = 0, SecondRole = 0;
  format::BehaviourKind Kind{};
  bool SameThread = false;

  static RawBehaviour of(const Run &Done, const format::Behaviour &Shown);
  // NOLINTNEXTLINE: clang-tidy 14 checks the code that the compiler makes here.
  auto operator<=>(const RawBehaviour &) const = default;
  template <typename Hash>
  friend Hash AbslHashValue(Hash State, const RawBehaviour &Raw) { // NOLINT
    return Hash::combine(std::move(State), Raw.First, Raw.Second, Raw.FirstRole,
                         Raw.SecondRole, Raw.Kind, Raw.SameThread);
  }
};

/// The runs that showed one behaviour.
struct Occurrences {
  static constexpr size_t RunsKept = 8;
  uint64_t Runs = 0;
  /// The numbers of the first few, counted from 1. Empty for a baseline.
  absl::InlinedVector<uint32_t, RunsKept> RunNumbers;
  /// The plan of the first of those runs. Null for a baseline.
  std::shared_ptr<const Plan> Witness;
};

struct RawFailure {
  format::FindingKind Kind{};
  /// The context of the thread at fault, then those of a few others, sorted.
  std::vector<format::ContextKey> Parties;

  static RawFailure of(const Run &Done, const RunFinding &Found);
  // NOLINTNEXTLINE: clang-tidy 14 checks the code that the compiler makes here.
  auto operator<=>(const RawFailure &) const = default;
};

struct FailureOccurrences {
  uint64_t Runs = 0;
  /// Shared by failures with one signature. Null if it comes from a baseline.
  std::shared_ptr<Failure> Witness;
};

struct Observations {
  uint64_t Runs = 0;
  /// The latest run that showed a new raw behaviour.
  uint64_t LastNewRun = 0;
  absl::node_hash_map<RawBehaviour, Occurrences> Behaviours;
  std::map<RawFailure, FailureOccurrences> Failures;
  Traces Schedules;

  void addBehaviours(const Plan &Cause, const Run &Done);
  /// `Number` is the run's number as reports give it, counted over both sides.
  void addFailures(const Program &Code, const Plan &Cause, const Run &Done,
                   uint64_t Number);
};

} // namespace impact

#endif

// A finding together with the run that showed it, and when two are the same.
#ifndef IMPACT_TOOLS_SEARCH_FAILURE_H
#define IMPACT_TOOLS_SEARCH_FAILURE_H

#include "model/Program.h"
#include "model/Run.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace impact {

/// Equal for repeats of one failure, whichever threads are involved.
struct FailureSignature {
  format::FindingKind Kind{};
  /// Sorted, each once.
  std::vector<Location> Places;

  bool operator==(const FailureSignature &) const = default;
  bool operator<(const FailureSignature &Other) const {
    return std::tie(Kind, Places) < std::tie(Other.Kind, Other.Places);
  }
};

/// Whether the run's first finding is of this kind.
inline bool endsIn(const Run &Done, format::FindingKind Kind) {
  return !Done.Findings.empty() && Done.Findings[0].Kind == Kind;
}

/// The signature of the run's first finding. The run must have one.
FailureSignature signatureOf(const Program &Code, const Run &Failed);

/// Adds an output-differs finding if the run has no other finding, and its
/// output is not the reference's.
void checkOutput(Run &Done, std::optional<uint64_t> ReferenceOutput);

struct Failure {
  FailureSignature Signature;
  /// Its Aim says whether the failure is fragile, and what it then needs.
  Plan Cause;
  /// The first run that showed it, as its first finding.
  Run Evidence;
  /// That run's number, from 1.
  uint64_t RunNumber = 0;
  /// How many runs showed it.
  uint64_t Count = 1;
  /// The Run::OutputHash of a right run, if outputs are compared.
  std::optional<uint64_t> ReferenceOutput;
  /// Where it was saved when it was found; may be empty.
  std::string Replay = {};

  bool isFragile() const { return search::seeksFragile(Cause.Aim); }
};

} // namespace impact

#endif

// Baseline files, in the driver's terms. Errors name the file.
#ifndef IMPACT_TOOLS_COMPARE_BASELINEFILE_H
#define IMPACT_TOOLS_COMPARE_BASELINEFILE_H

#include "compare/Observations.h"
#include "compare/States.h"
#include "impact/baseline/Format.h"

#include <absl/status/statusor.h>

namespace impact {

struct LoadedBaseline {
  Program Code;
  Observations Seen;
  StateSet States;
};

/// True for all that is no program, so that damage is reported as such.
bool isMeantAsBaseline(const std::string &Path);

absl::StatusOr<LoadedBaseline> decodeBaseline(const baseline::Contents &Stored);
absl::StatusOr<LoadedBaseline> readBaseline(const std::string &Path);

/// Adds runs to a file, which need not exist. Other processes may do so too.
absl::Status extendBaseline(const std::string &Path, const Program &Code,
                            const Observations &Seen, const StateSet &States);
/// Whether extendBaseline() could succeed, before the runs are spent.
absl::Status checkExtensible(const std::string &Path, const Program &Code,
                             const StateSet &States);

/// Replaces `Output`, which may be one of the inputs, with their union.
absl::Status mergeBaselines(const std::vector<std::string> &Inputs,
                            const std::string &Output);

} // namespace impact

#endif

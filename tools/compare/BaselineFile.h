// Reads, extends and merges baseline files, which store what the runs of one
// build have shown. Every error message names the file.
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

/// Whether the file should be opened as a baseline. That is true of any regular
/// file that is neither an ELF file nor a script, so that a damaged baseline is
/// reported as one and not as a program that cannot start.
bool isMeantAsBaseline(const std::string &Path);

absl::StatusOr<LoadedBaseline> decodeBaseline(const baseline::Contents &Stored);
absl::StatusOr<LoadedBaseline> readBaseline(const std::string &Path);

/// Adds runs to a file, which need not exist. Other processes may do so too.
absl::Status extendBaseline(const std::string &Path, const Program &Code,
                            const Observations &Seen, const StateSet &States);
/// These two check that extendBaseline() could succeed, so that a long search
/// does not end with results that cannot be saved. The first needs no run: it
/// checks that the file can be written, and is a baseline if it exists.
absl::Status checkBaselineOutput(const std::string &Path);
absl::Status checkExtensible(const std::string &Path, const Program &Code,
                             const StateSet &States);

/// Replaces `Output`, which may be one of the inputs, with their union.
absl::Status mergeBaselines(const std::vector<std::string> &Inputs,
                            const std::string &Output);

} // namespace impact

#endif

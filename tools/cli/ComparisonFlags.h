// What the verbs that record and compare have in common.
#ifndef IMPACT_TOOLS_CLI_COMPARISONFLAGS_H
#define IMPACT_TOOLS_CLI_COMPARISONFLAGS_H

#include "cli/Flag.h"
#include "cli/Options.h"
#include "compare/ComparisonReport.h"

namespace impact {

/// The options of `diff` and `sensitivity`, as members of their verbs.
struct ComparisonFlags {
  std::vector<std::string> AcceptedFiles;
  bool ShowsStatistics = false;

  /// The verb's own flags, followed by these.
  std::vector<Flag> appendTo(std::vector<Flag> Own);
  absl::StatusOr<ComparisonOptions>
  comparisonOptions(const Options &Given) const;
  ComparisonReportOptions reportOptions(const Options &Given,
                                        std::string OldName,
                                        std::string NewName) const;
};

/// A search that goes on after findings.
SearchOptions keepGoingSearch(const Options &Given);

} // namespace impact

#endif

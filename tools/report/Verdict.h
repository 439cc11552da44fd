// A report's outcome, and the phrases that all output formats share.
#ifndef IMPACT_TOOLS_REPORT_VERDICT_H
#define IMPACT_TOOLS_REPORT_VERDICT_H

#include "report/Report.h"

#include <functional>

namespace impact {

/// Whether a finding makes the report fail. It does not if the old side of a
/// `diff` has it too.
bool countsAgainst(const Report &Result, const ReportedFinding &Finding);
Outcome outcomeOf(const Report &Result);
int exitStatus(Outcome Result);
/// Such as "new-behaviour".
const char *describe(Outcome Result);

/// With those that are only listed as Related to another.
size_t countBehaviours(const std::vector<ReportedBehaviour> &Entries);

/// One line, such as "Nothing found; 1 fragile result".
std::string verdict(const Report &Result);
/// Such as "412 runs in 1.2 s, seed 7"; may be empty.
std::string runSummary(const Report &Result);
/// Such as "deadlock at pool.c:31 in worker".
std::string title(const ReportedFinding &Finding);
/// Such as "run 7, introduced, seen 3 times".
std::string circumstances(const Report &Result, const ReportedFinding &Finding);
std::string replayCommand(const std::string &File);

/// Relative to the current folder if it lies there.
std::string shortPath(const std::string &Path);
/// Such as "pool.c:31 in worker".
std::string describe(const Location &Place);

/// Visits every location, and says whether it is in the old source.
void forEachLocation(Report &Result,
                     const std::function<void(Location &, bool IsOld)> &Visit);

/// The text of a source file: from `Given`, which is Report::Sources or
/// OldSources, or else from the disk.
std::optional<std::string>
sourceText(const std::string &File,
           const std::map<std::string, std::string> &Given);

/// Whether some finding, race or new behaviour names no source file.
bool hasResultWithoutLocation(const Report &Result);

} // namespace impact

#endif

// --fail-on: which results besides findings decide the exit status.
#ifndef IMPACT_TOOLS_REPORT_FAILON_H
#define IMPACT_TOOLS_REPORT_FAILON_H

#include "report/Report.h"

namespace impact {

/// In the order of the enumeration.
inline constexpr const char *FailOnWords[] = {"fragile", "unconfirmed",
                                              "skipped"};
const char *describe(FailOn Kind);

/// Whether the report was asked to fail on this kind, and has such a result.
bool failsOn(const Report &Result, FailOn Kind);

/// False if the old side of a comparison has this fragile result too.
bool isNewFragile(const Report &Result, const ReportedFinding &Fragile);
/// Whether this fragile result makes the report fail.
bool fragileFails(const Report &Result, const ReportedFinding &Fragile);
/// Sentences that say what a fragile result needs, and what it means for the
/// exit status.
std::string whyFragile(const Report &Result, const ReportedFinding &Fragile);

/// Adds to the kinds that the report fails on, and makes each test's result
/// agree with what the report now holds against that test.
void applyFailOn(const std::vector<FailOn> &Kinds, Report &Result);

} // namespace impact

#endif

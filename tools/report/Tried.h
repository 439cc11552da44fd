// Says what a search tried and what it did not, so that nobody takes "Nothing
// found" for a proof.
#ifndef IMPACT_TOOLS_REPORT_TRIED_H
#define IMPACT_TOOLS_REPORT_TRIED_H

#include "report/Report.h"

namespace impact {

/// The lines are empty if the report is not of a search, or if it
/// has a finding: what else was missed matters only once that is mended.
std::vector<std::string> whatWasTried(const Report &Result);

} // namespace impact

#endif

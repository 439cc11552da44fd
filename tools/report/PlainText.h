// The parts of the terminal report that other forms quote.
#ifndef IMPACT_TOOLS_REPORT_PLAINTEXT_H
#define IMPACT_TOOLS_REPORT_PLAINTEXT_H

#include "report/Report.h"

namespace impact {

/// Returns everything about a finding or behaviour except its title, as lines
/// that are not yet escaped.
std::string details(const ReportedFinding &Finding);
std::string details(const ReportedBehaviour &Behaviour);
std::string details(const UnconfirmedRace &Race);
/// The same for a fragile result. It opens with why this is not a finding.
std::string fragileDetails(const Report &Result,
                           const ReportedFinding &Fragile);
/// Aligned columns, as lines.
std::string layOut(const Table &Cells);
Table testTable(const Report &Result);

} // namespace impact

#endif

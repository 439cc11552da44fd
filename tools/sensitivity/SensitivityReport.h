// Turns the comparison of a program with and without delays into a report.
#ifndef IMPACT_TOOLS_SENSITIVITY_SENSITIVITYREPORT_H
#define IMPACT_TOOLS_SENSITIVITY_SENSITIVITYREPORT_H

#include "compare/ComparisonReport.h"

namespace impact {

/// The old side of `Both` is the one without delays. Its failures come first,
/// and every result names the delay of its run. Up to `SecondsForDelays` go to
/// finding the smallest delays.
Report reportSensitivity(Comparison &Both, ComparisonReportOptions Options,
                         double SecondsForDelays);

} // namespace impact

#endif

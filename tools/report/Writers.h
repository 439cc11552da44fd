// Every form in which a report can be written. Each gives valid UTF-8, whatever
// bytes the report holds.
#ifndef IMPACT_TOOLS_REPORT_WRITERS_H
#define IMPACT_TOOLS_REPORT_WRITERS_H

#include "report/Report.h"

namespace impact {

/// Leaves out Report::Error, which belongs on standard error.
std::string terminalReport(const Report &Result, bool Colour);
std::string jsonReport(const Report &Result);
std::string junitReport(const Report &Result);
/// Files under `Root` get relative addresses, as code hosts want them.
std::string sarifReport(const Report &Result, const std::string &Root);
std::string markdownReport(const Report &Result);
/// One file, with the sources that it shows.
std::string htmlReport(const Report &Result);

} // namespace impact

#endif

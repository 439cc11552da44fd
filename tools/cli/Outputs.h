// Writes a report to the terminal and to the files that were asked for.
#ifndef IMPACT_TOOLS_CLI_OUTPUTS_H
#define IMPACT_TOOLS_CLI_OUTPUTS_H

#include "cli/Request.h"

namespace impact {

/// Checks that the report files and --out can be written. It may add a warning
/// to the request.
absl::Status checkOutputs(Request &Asked);

/// Writes every file that it can, and prints each error. False if there was
/// one.
bool writeReportFiles(const Report &Result, const ReportFiles &Files);
bool printReport(const Report &Result, const Request &Asked);

/// "impact: <Level>: <Message>" on standard error.
void printMessage(const char *Level, const std::string &Message);

} // namespace impact

#endif

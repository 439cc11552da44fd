// Runs a verb: once, for each test of a suite, or on builds of a git revision.
// Each function puts an error into Report::Error, beside the results so far.
#ifndef IMPACT_TOOLS_CLI_VERBRUNNER_H
#define IMPACT_TOOLS_CLI_VERBRUNNER_H

#include "cli/Request.h"
#include "report/Report.h"

namespace impact {

/// Calls whichever of the three functions below the request asks for.
Report executeRequest(Verb &Action, const Request &Asked, Progress &Line);

/// Runs the verb once. If the only error is that the program never started a
/// thread, so that there was nothing to search, it also sets `*OneThread`.
Report executeOnce(Verb &Action, Options Given, Progress &Line,
                   bool *OneThread = nullptr);
/// Runs the verb for each test of a suite, under one time budget.
Report executeSuite(Verb &Action, const Request &Asked, Progress &Line);
/// Builds a git revision and the working files, and runs the verb on the two.
Report executeOnRevision(Verb &Action, Request Asked, Progress &Line);

/// A report that holds only this error or interruption.
Report reportOf(const absl::Status &Failed);

} // namespace impact

#endif

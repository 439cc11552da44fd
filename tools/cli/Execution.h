// The ways in which a verb is carried out. Each puts what goes wrong into
// Report::Error, beside the results so far.
#ifndef IMPACT_TOOLS_CLI_EXECUTION_H
#define IMPACT_TOOLS_CLI_EXECUTION_H

#include "cli/Request.h"
#include "report/Report.h"

namespace impact {

/// Picks among those below.
Report executeRequest(Verb &Action, const Request &Asked, Progress &Line);

/// The verb as it is. `OneThread`, if given, is set when that is the error: the
/// program never started a thread, so there was nothing to search.
Report executeOnce(Verb &Action, Options Given, Progress &Line,
                   bool *OneThread = nullptr);
/// For each test of a suite, under one time budget.
Report executeSuite(Verb &Action, const Request &Asked, Progress &Line);
/// On builds of a git revision and of the working files.
Report executeOnRevision(Verb &Action, Request Asked, Progress &Line);

Report reportOf(const absl::Status &Failed);

/// The folder of the `impact` that is running, where its compilers are too.
std::string ownFolder();

} // namespace impact

#endif

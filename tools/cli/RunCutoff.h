// Stops a run that is still going when --time is up, and reports that.
#ifndef IMPACT_TOOLS_CLI_RUNCUTOFF_H
#define IMPACT_TOOLS_CLI_RUNCUTOFF_H

#include "cli/Options.h"
#include "report/Report.h"

namespace impact {

class RunCutoff {
public:
  /// Sets Target::Cutoff for each program. This object must outlive their runs.
  explicit RunCutoff(Options &Given);
  RunCutoff(const RunCutoff &) = delete;
  RunCutoff &operator=(const RunCutoff &) = delete;

  /// If a run was stopped, adds a note, or an error if that run may have hung.
  void addToReport(Report &Result) const;
  /// Whether a run that was stopped after `Lasted` seconds took so much of the
  /// budget that it may have hung.
  static bool mayHaveHung(double Lasted, double Budget);

private:
  double Budget = 0, Longest = 0;
};

} // namespace impact

#endif

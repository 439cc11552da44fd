// Stops a run that is still going when --time is up, and reports that.
#ifndef IMPACT_TOOLS_CLI_OVERTIME_H
#define IMPACT_TOOLS_CLI_OVERTIME_H

#include "cli/Options.h"
#include "report/Report.h"

namespace impact {

class Overtime {
public:
  /// Sets Target::Cutoff for each program. This object must outlive their runs.
  explicit Overtime(Options &Given);
  Overtime(const Overtime &) = delete;
  Overtime &operator=(const Overtime &) = delete;

  /// If a run was stopped, adds a note, or an error if that run may have hung.
  void amend(Report &Result) const;
  /// Whether a run that was stopped after `Lasted` seconds took so much of the
  /// budget that it may have hung.
  static bool isSuspect(double Lasted, double Budget);

private:
  double Budget = 0, Longest = 0;
};

} // namespace impact

#endif

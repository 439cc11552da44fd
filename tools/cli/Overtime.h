// What becomes of a run that is still going when --time is up.
#ifndef IMPACT_TOOLS_CLI_OVERTIME_H
#define IMPACT_TOOLS_CLI_OVERTIME_H

#include "cli/Options.h"
#include "report/Report.h"

namespace impact {

class Overtime {
public:
  /// Gives the programs their cutoff. This must outlive their runs.
  explicit Overtime(Options &Given);
  Overtime(const Overtime &) = delete;
  Overtime &operator=(const Overtime &) = delete;

  /// Tells of a run that was given up.
  void amend(Report &Result) const;
  /// Whether a run of that length may well have hung.
  static bool isSuspect(double Lasted, double Budget);

private:
  double Budget = 0, Longest = 0;
};

} // namespace impact

#endif

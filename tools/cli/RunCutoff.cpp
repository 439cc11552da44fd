#include "cli/RunCutoff.h"

#include "support/Interrupt.h"

#include <absl/strings/str_format.h>

namespace impact {

/// Runs may go on for this long after --time. Most end by then, so one that
/// does not is worth reporting.
static constexpr double GraceSeconds = 1;

RunCutoff::RunCutoff(Options &Given) {
  if (!Given.Seconds)
    return;
  // In a suite the cutoff is the end of the whole suite's time, because one
  // test's share can be shorter than a single run.
  Budget = Given.SuiteSeconds.value_or(*Given.Seconds);
  double End = Given.SuiteEnd.value_or(secondsNow() + Budget);
  for (Target &Each : Given.Programs) {
    Each.Cutoff = End + GraceSeconds;
    Each.OnCutoff = [this](double Lasted) {
      Longest = std::max(Longest, Lasted);
    };
  }
}

// If a program's runs take equally long and one has ended, the run that is
// stopped has had at most half the budget. A longer one is suspect.
bool RunCutoff::mayHaveHung(double Lasted, double Budget) {
  return Lasted > Budget / 2 + GraceSeconds;
}

void RunCutoff::addToReport(Report &Result) const {
  if (Longest < GraceSeconds || !Result.Error.empty())
    return;
  if (mayHaveHung(Longest, Budget))
    Result.Error = absl::StrFormat(
        "one run took %.0f s, most of --time, and had not ended; give a longer "
        "--time, or a shorter --timeout to have a hang reported",
        Longest);
  else
    Result.Notes.push_back(absl::StrFormat(
        "When the time was up, a run was stopped after %.0f s. It does not "
        "count; a shorter --timeout would make it a finding.",
        Longest));
}

} // namespace impact

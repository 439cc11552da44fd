#include "cli/Overtime.h"

#include "support/Interrupt.h"

#include <absl/strings/str_format.h>

namespace impact {

/// Lets most runs end by themselves, so that one that does not is worth a word.
static constexpr double GraceSeconds = 1;

Overtime::Overtime(Options &Given) {
  if (!Given.Seconds)
    return;
  // A test may borrow from those after it: its share can be below one run.
  Budget = Given.SuiteSeconds.value_or(*Given.Seconds);
  double End = Given.SuiteEnd.value_or(secondsNow() + Budget);
  for (Target &Each : Given.Programs) {
    Each.Cutoff = End + GraceSeconds;
    Each.OnCutoff = [this](double Lasted) {
      Longest = std::max(Longest, Lasted);
    };
  }
}

// If one run has ended, another of the same length is never cut that late.
bool Overtime::isSuspect(double Lasted, double Budget) {
  return Lasted > Budget / 2 + GraceSeconds;
}

void Overtime::amend(Report &Result) const {
  if (Longest < GraceSeconds || !Result.Error.empty())
    return;
  if (isSuspect(Longest, Budget))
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

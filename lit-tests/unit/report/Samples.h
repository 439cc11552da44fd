// Reports for the tests of this folder to start from.
#ifndef IMPACT_LIT_TESTS_UNIT_REPORT_SAMPLES_H
#define IMPACT_LIT_TESTS_UNIT_REPORT_SAMPLES_H

#include "report/Verdict.h"

namespace impact {

inline ReportedFinding findingAt(uint32_t Line, bool Introduced) {
  ReportedFinding Finding;
  Finding.Kind = format::FindingKind::Deadlock;
  Finding.Introduced = Introduced;
  Finding.Locations = {{"/src/pool.c", Line, "worker"}};
  return Finding;
}

inline Report comparison(std::vector<ReportedFinding> Findings) {
  Report Result;
  Result.Verb = "diff";
  Result.IsComparison = true;
  Result.Runs = 10;
  Result.Findings = std::move(Findings);
  return Result;
}

inline Report cleanSearch() {
  Report Result;
  Result.Verb = "run";
  Result.Runs = 1000;
  Result.Scope.Mode = "serial";
  Result.Scope.MaxDelayNanoseconds = 5'000'000;
  Result.Saturations = {{"", 1000, 12, 14, true}};
  return Result;
}

inline int statusOf(const Report &Result) {
  return exitStatus(outcomeOf(Result));
}

} // namespace impact

#endif

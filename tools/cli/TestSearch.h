// One test of a suite, and what its searches have shown so far.
#ifndef IMPACT_TOOLS_CLI_TESTSEARCH_H
#define IMPACT_TOOLS_CLI_TESTSEARCH_H

#include "cli/Verb.h"
#include "report/Report.h"
#include "suite/SuiteKind.h"

#include <set>

namespace impact {

class TestSearch {
public:
  /// `Programs` are as in Options::Programs. If a comparison has only one, the
  /// old suite lacks this test. Replay files go to `Folder`.
  TestSearch(const SuiteKind &Kind, const SuiteTest &Test,
             std::vector<const Target *> Programs, bool IsComparison,
             std::string Folder);

  const SuiteTest &test() const { return Test; }
  /// Whether its programs have been started, if only to find them unsearchable.
  bool hasRun() const;
  double secondsSpent() const { return Seconds; }
  /// False once the test is skipped, or its search has met an error.
  bool isSearchable() const {
    return SkipReason.empty() && Found.Error.empty();
  }

  /// Runs the verb on this test. A verb cannot resume a search, so a second
  /// call begins anew, and its results replace the first's. No finding is lost
  /// by that.
  void search(Verb &Action, Options Given, Progress &Line);
  /// Makes the test an error, in place of a search.
  void refuse(const absl::Status &Why);
  /// Adds this test's row to `Rows`, and its results to `Total`.
  void addTo(Report &Total, std::vector<TestResult> &Rows) &&;

private:
  /// What the runs of one search showed, beyond its report.
  struct Signs {
    bool OneThread = false;
    /// What the framework said in the runs of the new side.
    std::set<TestFate> Fates;
  };

  Report execute(Verb &Action, Options Given, Progress &Line,
                 Signs &Seen) const;
  bool saysSkipped(const ReportedFinding &Finding) const;
  std::string reasonToSkip(const Report &Result, const Signs &Seen) const;
  void replaceResults(Report Later);

  const SuiteKind &Kind;
  const SuiteTest &Test;
  std::vector<const Target *> Programs;
  bool IsComparison;
  std::string Folder, SkipReason;
  Report Found;
  double Seconds = 0;
  /// A search has ended with something to report, if only an error.
  bool Reached = false;
};

} // namespace impact

#endif

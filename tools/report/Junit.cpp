#include "report/FailOn.h"
#include "report/Markup.h"
#include "report/PlainText.h"
#include "report/Verdict.h"
#include "report/Writers.h"
#include "support/Status.h"

#include <absl/strings/str_format.h>

#include <algorithm>

namespace impact {

/// A report with no tests has one test case, which holds everything.
static bool belongsTo(const Report &Result, const auto &Item,
                      const std::string &Test) {
  return Result.Tests.empty() || Item.Test == Test;
}

/// Puts all of a test's failures in one <failure> element, because many readers
/// show only the first.
static std::string junitFailure(const Report &Result, const std::string &Test) {
  std::string Type, Message, Body;
  auto Add = [&](const std::string &Kind, const std::string &Title,
                 const std::string &Details) {
    if (Type.empty())
      std::tie(Type, Message) = std::pair(Kind, Title);
    Body += concat(Title, "\n", Details, "\n");
  };
  for (const ReportedFinding &Each : Result.Findings)
    if (belongsTo(Result, Each, Test) && countsAgainst(Result, Each))
      Add(describe(Each.Kind), title(Each), details(Each));
  for (const ReportedFinding &Each : Result.Fragile)
    if (belongsTo(Result, Each, Test) && fragileFails(Result, Each))
      Add("fragile", "Fragile: " + title(Each), fragileDetails(Result, Each));
  for (const UnconfirmedRace &Each : Result.UnconfirmedRaces)
    if (belongsTo(Result, Each, Test) && failsOn(Result, FailOn::Unconfirmed))
      Add("unconfirmed-race", "Unconfirmed race: " + Each.Text, details(Each));
  for (const ReportedBehaviour &Each : Result.NewBehaviours)
    if (belongsTo(Result, Each, Test))
      Add("new-behaviour", Each.Text, details(Each));
  return concat("<failure type=\"", escapeMarkup(Type), "\" message=\"",
                escapeMarkup(Message), "\">", escapeMarkup(Body), "</failure>");
}

/// JUnit has no warnings, so fragile results that do not fail a test are shown
/// as its output.
static std::string junitOutput(const Report &Result, const std::string &Test) {
  std::string Body;
  for (const ReportedFinding &Each : Result.Fragile)
    if (belongsTo(Result, Each, Test) && !fragileFails(Result, Each))
      Body += concat("Fragile: ", title(Each), "\n",
                     fragileDetails(Result, Each), "\n");
  return Body.empty()
             ? ""
             : concat("<system-out>", escapeMarkup(Body), "</system-out>");
}

static std::string junitCase(const Report &Result, const TestResult &Test) {
  std::string Content;
  if (Test.Result == Outcome::Finding || Test.Result == Outcome::NewBehaviour)
    Content = junitFailure(Result, Test.Name);
  else if (Test.Result != Outcome::Clean)
    Content = concat(Test.Result == Outcome::Error ? "<error" : "<skipped",
                     " message=\"", escapeMarkup(Test.Message), "\"/>");
  return absl::StrFormat("    <testcase classname=\"impact.%s\" name=\"%s\" "
                         "time=\"%.3f\">%s</testcase>\n",
                         escapeMarkup(Result.Verb), escapeMarkup(Test.Name),
                         Test.Seconds,
                         Content + junitOutput(Result, Test.Name));
}

std::string junitReport(const Report &Result) {
  std::vector<TestResult> Tests = Result.Tests;
  Outcome Overall = outcomeOf(Result);
  auto Count = [&](Outcome Wanted) {
    return std::count_if(Tests.begin(), Tests.end(),
                         [&](auto &Each) { return Each.Result == Wanted; });
  };
  // JUnit can show an error only in a test case, so add one for an error of the
  // whole suite.
  if (Tests.empty() || (Overall == Outcome::Error && Count(Overall) == 0))
    Tests.push_back({Result.Subject, Overall, Result.Runs, Result.Seconds,
                     Result.Error.empty() ? verdict(Result) : Result.Error});
  std::string Totals = absl::StrFormat(
      R"(tests="%d" failures="%d" errors="%d" time="%.3f")", Tests.size(),
      Count(Outcome::Finding) + Count(Outcome::NewBehaviour),
      Count(Outcome::Error), Result.Seconds);
  std::string Text =
      concat("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites ", Totals,
             ">\n  <testsuite name=\"impact ", escapeMarkup(Result.Verb), "\" ",
             Totals, " skipped=\"", Count(Outcome::Skipped), "\">\n");
  for (const TestResult &Each : Tests)
    Text += junitCase(Result, Each);
  return concat(Text, "    <system-out>",
                escapeMarkup(terminalReport(Result, false)),
                "</system-out>\n  </testsuite>\n</testsuites>\n");
}

} // namespace impact

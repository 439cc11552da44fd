// Fragile results, unconfirmed races and skipped tests, with and without
// --fail-on.
#include "report/FailOn.h"
#include "Samples.h"
#include "report/Merge.h"
#include "report/Writers.h"

#include <gmock/gmock.h>

namespace impact {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

Report withFragile(Report Result, bool Introduced = false,
                   const char *Flag = EarlyTimeoutsFlag) {
  Result.Fragile.emplace_back(findingAt(31, Introduced)).Flag = Flag;
  return Result;
}

Report failingOn(FailOn Kind, Report Result) {
  applyFailOn({Kind}, Result);
  return Result;
}

/// Merges as `impact merge` does, through JSON.
Report merged(const std::vector<Report> &Shards) {
  Report Total;
  for (const Report &Each : Shards)
    mergeReport(parseJsonReport(jsonReport(Each)).value(), Total);
  return Total;
}

Report suiteOf(std::vector<TestResult> Tests) {
  Report Result = cleanSearch();
  Result.Tests = std::move(Tests);
  return Result;
}

TestResult passed(const char *Name) { return {Name, Outcome::Clean, 9, 1, ""}; }
TestResult disabled(const char *Name) {
  return {Name, Outcome::Skipped, 0, 0, "disabled"};
}
TestResult unreached(const char *Name) {
  return {Name, Outcome::Skipped, 0, 0, NoTimeLeft, true};
}

TEST(FailOn, EachWordFailsOnlyOnItsOwnKind) {
  Report Racy = cleanSearch();
  Racy.UnconfirmedRaces.emplace_back();
  const Report Reports[] = {withFragile(cleanSearch()), Racy,
                            suiteOf({passed("a"), unreached("b")})};
  const int Statuses[] = {66, 66, 2};
  for (int Has = 0; Has < 3; ++Has) {
    EXPECT_EQ(statusOf(Reports[Has]), 0);
    for (int Asked = 0; Asked < 3; ++Asked)
      EXPECT_EQ(statusOf(failingOn(static_cast<FailOn>(Asked), Reports[Has])),
                Asked == Has ? Statuses[Has] : 0);
  }
}

TEST(FailOn, ATestThatCannotBeSearchedFailsNothing) {
  EXPECT_EQ(statusOf(failingOn(FailOn::Skipped,
                               suiteOf({passed("a"), disabled("b")}))),
            0);
}

TEST(FailOn, AComparisonCountsOnlyWhatWasIntroduced) {
  Report Old = failingOn(FailOn::Fragile, withFragile(comparison({}), false));
  EXPECT_EQ(statusOf(Old), 0);
  EXPECT_THAT(verdict(Old), HasSubstr("; 1 fragile result already there"));
  EXPECT_EQ(
      statusOf(failingOn(FailOn::Fragile, withFragile(comparison({}), true))),
      66);
}

TEST(FailOn, TheVerdictCountsEachKindAndNamesTheFlag) {
  Report Result = withFragile(
      suiteOf({passed("a"), unreached("b"), unreached("c"), disabled("d")}));
  Result.UnconfirmedRaces.emplace_back();
  std::string Counts =
      "; 1 fragile result, 1 unconfirmed race, 2 tests skipped for lack of "
      "time, 1 test skipped as not searchable";
  EXPECT_EQ(verdict(Result), "Nothing found" + Counts);
  EXPECT_EQ(verdict(failingOn(FailOn::Skipped, Result)),
            "Failed because of --fail-on skipped" + Counts);
  EXPECT_EQ(verdict(failingOn(FailOn::Fragile, Result)),
            "Failed because of --fail-on fragile" + Counts);
}

TEST(FailOn, EachTestsResultFollows) {
  Report Result = withFragile(
      suiteOf({passed("a"), passed("b"), passed("c"), unreached("d")}));
  Result.Fragile[0].Test = "b";
  Result.UnconfirmedRaces.push_back({"two writes", {}, "c"});
  applyFailOn({FailOn::Fragile, FailOn::Unconfirmed, FailOn::Skipped}, Result);
  EXPECT_THAT(
      junitReport(Result),
      AllOf(HasSubstr(R"(name="a" time="1.000"></testcase>)"),
            HasSubstr(R"(name="b" time="1.000"><failure type="fragile")"),
            HasSubstr(
                R"(name="c" time="1.000"><failure type="unconfirmed-race")"),
            HasSubstr(R"(name="d" time="0.000"><error message="no time)")));
}

TEST(Fragile, EveryWriterSaysWhatItNeedsAndWhichFlagsMakeItCount) {
  for (auto [Flag, Need] :
       {std::pair(EarlyTimeoutsFlag, "longer than --max-delay"),
        std::pair(SpuriousWakeupsFlag, "needs a spurious wake-up")}) {
    Report Result = withFragile(cleanSearch(), false, Flag);
    for (const std::string &Text :
         {terminalReport(Result, false), markdownReport(Result),
          htmlReport(Result), junitReport(Result), sarifReport(Result, "/src")})
      EXPECT_THAT(
          Text, AllOf(HasSubstr("deadlock at /src/pool.c:31"), HasSubstr(Need),
                      HasSubstr(std::string(
                                    "does not change the exit status; with ") +
                                Flag + " or --fail-on fragile"),
                      Not(HasSubstr("Finding: "))));
  }
}

TEST(Fragile, IsAFailureInJunitAndSarifOnlyWhenAsked) {
  Report Result = withFragile(cleanSearch());
  EXPECT_THAT(junitReport(Result), AllOf(HasSubstr(R"(failures="0")"),
                                         HasSubstr("<system-out>Fragile: ")));
  EXPECT_THAT(sarifReport(Result, "/"), HasSubstr(R"("level": "warning")"));
  applyFailOn({FailOn::Fragile}, Result);
  EXPECT_THAT(junitReport(Result), HasSubstr(R"(<failure type="fragile")"));
  EXPECT_THAT(sarifReport(Result, "/"), HasSubstr(R"("level": "error")"));
}

TEST(Fragile, TheProgramsTextStaysText) {
  Report Result = withFragile(cleanSearch());
  Result.Fragile[0].Locations[0].Function = "<img src=x>";
  for (const std::string &Text : {htmlReport(Result), junitReport(Result)})
    EXPECT_THAT(Text, AllOf(HasSubstr("img src=x"), Not(HasSubstr("<img"))));
  EXPECT_THAT(markdownReport(Result),
              HasSubstr("**Fragile:** deadlock at /src/pool.c:31 in &lt;img"));
}

TEST(Fragile, JsonAlwaysHasTheListAndOnlyItHasFlags) {
  Report Result = cleanSearch();
  Result.Findings = {findingAt(1, false)};
  EXPECT_THAT(jsonReport(Result), AllOf(HasSubstr(R"("fragile": [])"),
                                        Not(HasSubstr(R"("flag")"))));
  std::string Text =
      jsonReport(failingOn(FailOn::Fragile, withFragile(Result)));
  EXPECT_THAT(Text, HasSubstr(R"("flag": "--early-timeouts")"));
  EXPECT_EQ(jsonReport(parseJsonReport(Text).value()), Text);
}

TEST(Merge, HonoursWhatAnyShardWasAsked) {
  Report Fragile = withFragile(cleanSearch());
  EXPECT_EQ(statusOf(merged({Fragile, Fragile})), 0);
  Report Total =
      merged({failingOn(FailOn::Fragile, cleanSearch()), Fragile, Fragile});
  EXPECT_EQ(statusOf(Total), 66);
  ASSERT_EQ(Total.Fragile.size(), 1U);
  EXPECT_EQ(Total.Fragile[0].Count, 2U);
}

TEST(Merge, ATestIsSkippedOnlyIfNoShardReachedIt) {
  Report First = failingOn(
      FailOn::Skipped, suiteOf({passed("a"), unreached("b"), unreached("c")}));
  EXPECT_EQ(statusOf(merged({First, First})), 2);
  Report Second = suiteOf({unreached("a"), passed("b"), disabled("c")});
  EXPECT_EQ(statusOf(merged({First, Second})), 0);
  EXPECT_EQ(statusOf(merged({Second, First})), 0);
}

TEST(Merge, ReadsSkippedTestsOfAReportWithoutTheirKey) {
  Report Old = parseJsonReport(R"({"format":1,"runs":1,"findings":[],"tests":[
    {"name":"a","result":"skipped","message":"no time was left; give a longer --time"}]})")
                   .value();
  EXPECT_EQ(statusOf(Old), 0);
  EXPECT_EQ(statusOf(failingOn(FailOn::Skipped, Old)), 2);
}

TEST(Merge, AFindingReplacesTheSameFragileResultOrUnconfirmedRace) {
  Report Lesser = withFragile(cleanSearch()), Found = cleanSearch();
  Found.Findings = {findingAt(31, false), findingAt(40, false)};
  Found.Findings[1].Kind = format::FindingKind::DataRace;
  Lesser.UnconfirmedRaces.push_back({"", Found.Findings[1].Locations});
  EXPECT_EQ(verdict(merged({Lesser, Found})),
            "2 findings: deadlock, data-race");
}

TEST(Merge, ARepeatedSearchNeitherLosesNorDoublesAFinding) {
  Report First = comparison({findingAt(1, true), findingAt(2, true)});
  Report Again = comparison({findingAt(1, false)});
  First.Findings[1].Run = 2;
  keepMissingFindings(First, Again);
  ASSERT_EQ(Again.Findings.size(), 2U);
  EXPECT_FALSE(Again.Findings[0].Introduced)
      << "the longer search knows better";
  EXPECT_EQ(Again.Findings[0].Count, 1U);
  EXPECT_TRUE(Again.Findings[1].Introduced);
}

} // namespace
} // namespace impact

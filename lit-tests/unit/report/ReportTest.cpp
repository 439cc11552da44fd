#include "Samples.h"
#include "report/Merge.h"
#include "report/Writers.h"

#include <gmock/gmock.h>

namespace impact {
namespace {

using testing::HasSubstr;
using testing::Not;

TEST(Verdict, TheExitStatusIsThatOfTheGravestResult) {
  Report Result = comparison({findingAt(1, false)});
  EXPECT_EQ(statusOf(Result), 0) << "already there";
  Result.LostBehaviours.emplace_back();
  EXPECT_EQ(statusOf(Result), 0);
  Result.NewBehaviours.emplace_back();
  EXPECT_EQ(statusOf(Result), 1);
  Result.Interrupted = true;
  EXPECT_EQ(statusOf(Result), 2);
  Result.Findings.push_back(findingAt(2, true));
  EXPECT_EQ(statusOf(Result), 66);
  EXPECT_EQ(verdict(Result), "The change introduced 1 finding: deadlock");
}

TEST(Json, OnlyComparisonsHaveTheirKeys) {
  Report Result = comparison({findingAt(1, true)});
  for (bool IsComparison : {true, false}) {
    Result.IsComparison = IsComparison;
    for (const char *Key : {"\"introduced\"", "new_behaviours", "lost_behav"})
      EXPECT_EQ(jsonReport(Result).find(Key) != std::string::npos,
                IsComparison);
  }
}

TEST(Json, ReadsBackWhatItWrote) {
  Report Result = comparison({findingAt(31, true)});
  Result.Findings[0].Steps = {{"T0 main"}, {{0, "locks m", {{}}, true}}, 5};
  Result.NewBehaviours.emplace_back().Related = {"é"};
  Result.Coverage = {{"behaviours", {{1, 2}}}};
  Result.Statistics = {{"Locks", {"Name"}, {{"m"}}}};
  Result.Tests = {{"a", Outcome::Skipped, 1, 0.5, "disabled"}};
  std::string Text = jsonReport(Result);
  EXPECT_EQ(jsonReport(parseJsonReport(Text).value()), Text);
  EXPECT_FALSE(parseJsonReport(Text.substr(0, Text.size() / 2)).ok());
}

TEST(Json, RefusesOtherDocuments) {
  for (const char *Text :
       {"", "[]", "{}", R"({"format":2,"runs":1,"findings":[]})",
        R"({"format":1,"runs":-1,"findings":[]})",
        R"({"format":1,"runs":1,"findings":[{"kind":"boom"}]})"})
    EXPECT_FALSE(parseJsonReport(Text).ok()) << Text;
  EXPECT_FALSE(parseJsonReport(std::string(100000, '[')).ok());
}

TEST(Merge, HoldsTheFindingsOfBothOnce) {
  Report Total;
  mergeReport(comparison({findingAt(1, true), findingAt(2, true)}), Total);
  mergeReport(comparison({findingAt(2, false), findingAt(3, true)}), Total);
  EXPECT_EQ(Total.Runs, 20U);
  ASSERT_EQ(Total.Findings.size(), 3U);
  EXPECT_EQ(Total.Findings[1].Count, 2U);
  EXPECT_FALSE(Total.Findings[1].Introduced);
  EXPECT_EQ(statusOf(Total), 66);
}

TEST(Merge, AFindingOfAPlainSearchStillCounts) {
  Report Total;
  Total.Findings = {findingAt(1, false)};
  mergeReport(comparison({}), Total);
  EXPECT_EQ(statusOf(Total), 66);
}

TEST(Markdown, FitsInACommentAndKeepsItsFences) {
  Report Result = comparison({});
  Result.Command = "impact diff a b";
  for (uint32_t Line = 1; Line < 100; ++Line)
    Result.Findings.emplace_back(findingAt(Line, true)).Text =
        "```\n" + std::string(2000, 'x');
  std::string Text = markdownReport(Result);
  EXPECT_LT(Text.size(), 65536U);
  EXPECT_THAT(Text, HasSubstr("````text\n```\nxxx"));
  EXPECT_THAT(Text, HasSubstr("Too long for a comment"));
  EXPECT_THAT(Text, testing::EndsWith("impact diff a b\n```\n\n"));
}

TEST(Markdown, OnlyBackquotesKeepTheirMeaning) {
  Report Result = comparison({});
  Result.NewBehaviours.emplace_back().Text = "`a_b<c>` sees *p <i> @all";
  Result.NewBehaviours.emplace_back().Text = "one ` <b>";
  std::string Text = markdownReport(Result);
  EXPECT_THAT(Text, HasSubstr(R"(`a_b<c>` sees \*p &lt;i&gt; @&#8203;all)"));
  EXPECT_THAT(Text, HasSubstr(R"(one \` &lt;b&gt;)"));
}

TEST(Sarif, PathsAreRelativeToTheRootAndEncoded) {
  Report Result = comparison({findingAt(0, true)});
  Result.Findings[0].Locations = {{"/src/a b.c", 0, "f"}, {"/srcs/c.c", 0, ""}};
  std::string Text = sarifReport(Result, "/src");
  EXPECT_THAT(Text, HasSubstr(R"("uri": "a%20b.c")"));
  EXPECT_THAT(Text, HasSubstr(R"("uri": "file:///srcs/c.c")"));
  EXPECT_THAT(Text, Not(HasSubstr("startLine"))) << "SARIF has no line 0";
}

} // namespace
} // namespace impact

#include "suite/Listings.h"
#include "suite/SuiteKind.h"

#include <gmock/gmock.h>

namespace impact {
namespace {

using testing::ElementsAre;

TEST(UniqueNames, AreLongOnlyWhereNeeded) {
  EXPECT_THAT(
      uniqueNames({{"a", "A"}, {"b", "B"}, {"b", "C"}, {"b", "B"}, {"C", ""}}),
      ElementsAre("a", "B", "C", "B #2", "C #2"));
}

TEST(Catch2, Version2IsToldFromChatterThatVaries) {
  EXPECT_THAT(
      parseCatch2Version2Tests(
          "pid 1\nab: ab\t@t.cpp:1\n\"#c\"\t@t.cpp:2\nab\n", "pid 2\nab: ab\n"),
      ElementsAre(Catch2Test{"ab"}, Catch2Test{"#c"}));
}

TEST(Catch2, Version3KeepsNamesAsTheyAre) {
  EXPECT_THAT(
      parseCatch2Version3Tests(R"(<chatter <?xml version="1.0"?>
<MatchingTests>
  <TestCase><Name> a &lt;
b </Name><ClassName>Pool</ClassName><Tags>[x]</Tags></TestCase>
  <TestCase><Name> </Name><ClassName/><Tags/></TestCase>
</MatchingTests> & more)")
          .value(),
      ElementsAre(Catch2Test{" a <\nb ", "Pool", "[x]"}, Catch2Test{" "}));
}

TEST(Catch2, Version3TellsAnEmptyListFromNone) {
  EXPECT_THAT(parseCatch2Version3Tests("<MatchingTests/>\n<").value(),
              testing::IsEmpty());
  EXPECT_FALSE(parseCatch2Version3Tests("<MatchingTests><TestCase>"));
  EXPECT_FALSE(parseCatch2Version3Tests("Hello"));
}

TEST(Catch2, SkipIsReadFromTheSummary) {
  EXPECT_EQ(readCatch2Run("=\ntest cases: 1 | 1 skipped\nassertions: - none -"),
            TestFate::Skipped);
  EXPECT_EQ(readCatch2Run("=\ntest cases: 1 | 1 failed\nassertions: 4"),
            TestFate::Ran);
}

// Later releases of Meson put the suites first, and can unset a variable.
TEST(Meson, JoinsTheLogWithTheDeclarations) {
  auto Tests = parseMesonTests(
      R"([{"name": "a", "cmd": ["/t"], "env": {}, "timeout": 5,
           "is_parallel": true, "protocol": "exitcode"},
          {"name": "b a", "cmd": ["/t"], "env": {"MALLOC_PERTURB_": "7"},
           "timeout": 90, "is_parallel": false, "protocol": "tap"}])",
      R"({"name": "s - p:b a", "result": "OK", "stdout": "1..1\nok\n# /b\n",)"
      R"("env": {"KEPT": "1", "MALLOC_PERTURB_": "7"},)"
      R"("command": ["sh", "-c", "", "sh", "/t", "more"]})",
      {"KEPT=1", "UNSET=2"}, {});
  ASSERT_EQ(Tests.value().size(), 1U);
  const SuiteTest &Test = Tests->front();
  EXPECT_EQ(Test.Name, "b a");
  EXPECT_THAT(Test.What.Command, ElementsAre("/t", "more"));
  EXPECT_THAT(Test.What.Environment, ElementsAre("UNSET", "MALLOC_PERTURB_=7"));
  EXPECT_EQ(Test.What.Directory, "/b");
  EXPECT_EQ(Test.What.TimeoutSeconds, 90);
  EXPECT_TRUE(Test.What.Patterns.IsTap);
  EXPECT_FALSE(Test.SkipStatus);
}

TEST(Meson, RefusesADamagedList) {
  EXPECT_THAT(std::string(parseMesonTests("[{", "", {}, {}).status().message()),
              testing::HasSubstr("cannot understand Meson's list"));
}

} // namespace
} // namespace impact

#include "exec/FailedCheck.h"
#include "exec/Tap.h"

#include <gmock/gmock.h>

namespace impact {
namespace {

TEST(Tap, Passes) {
  for (const char *Output :
       {"ok", "1..2\nok 1\nnot ok 2 # todo later", "ok 1 # SKIP\nok 2\n1..2\n",
        "TAP version 14\n1..1\n    not ok 1\nokay\n# not ok\nok 1 - a"})
    EXPECT_EQ(judgeTap(Output), "") << Output;
}

TEST(Tap, IsSkipped) {
  for (const char *Output : {"", "1..0 # SKIP", "ok 1 # skipped\n1..1"})
    EXPECT_EQ(judgeTap(Output), TapSaysSkipped) << Output;
}

TEST(Tap, Fails) {
  for (auto [Output, Why] : {std::pair{"ok\nnot ok 2", "a failed check"},
                             {"not ok 1 # SKIP", "a failed check"},
                             {"not ok 1 # todos", "a failed check"},
                             {"ok 1 # TODO", "expected to fail"},
                             {"ok\nBail out! Why", "gives up: 'Bail out! Why'"},
                             {"1..2\nok", "plans 2 checks, but has 1"},
                             {"1..1", "plans 1 check, but has 0"},
                             {"ok 2", "out of order"},
                             {"1..1\nok\n1..1", "a second plan"},
                             {"ok\n1..2\nok", "after its closing plan"}})
    EXPECT_THAT(judgeTap(Output), testing::HasSubstr(Why)) << Output;
}

TEST(FailedCheck, IsToldFromOtherReports) {
  EXPECT_THAT(
      printedFailures("a.cpp:1: FAILED - but was ok:\n\n"
                      "a.cpp:2: WARNING: WARN( x ) is NOT correct!\n"
                      "\033[0;37m../a.cpp:3: \033[0m\033[1;31mFAILED:\n\n"
                      "a.cpp:4: FAILED:\ndue to a fatal error condition:\n\n"
                      "a (b).cpp(5): FATAL ERROR: REQUIRE( x )\n"
                      "a.cpp:6: FATAL ERROR: test case CRASHED: SIGABRT\n"
                      "unknown file: Failure\n"),
      testing::ElementsAre(testing::FieldsAre("../a.cpp", 3),
                           testing::FieldsAre("a (b).cpp", 5)));
}

} // namespace
} // namespace impact

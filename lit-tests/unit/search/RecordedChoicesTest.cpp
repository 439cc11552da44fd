// Every open decision of a real program's run is among its recorded choices.
#include "search/Search.h"

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <set>

namespace impact {
namespace {

class RecordedChoices : public testing::TestWithParam<const char *> {
protected:
  void SetUp() override {
    ASSERT_NE(mkdtemp(Folder.data()), nullptr);
    std::string Program = Folder + "/program";
    std::string Compile = "'" IMPACT_BIN_DIR
                          "/impact-cc' -O1 -DCHANGED=1 '" IMPACT_TESTS_DIR
                          "/cases/" +
                          std::string(GetParam()) + "' -o '" + Program + "'";
    ASSERT_EQ(std::system(Compile.c_str()), 0);
    Target What;
    What.Command = {Program};
    Runner = Executor::start(What).value();
  }
  void TearDown() override { std::filesystem::remove_all(Folder); }

  std::string Folder = testing::TempDir() + "impact-choices-XXXXXX";
  std::unique_ptr<Executor> Runner;
};

TEST_P(RecordedChoices, RepeatARunWithoutItsHoldsScriptPickerOrSeed) {
  SearchOptions Options;
  Options.KeepGoing = Options.EarlyTimeouts = Options.SpuriousWakeups = true;
  std::unique_ptr<Search> Searching = Search::create(*Runner, Options).value();
  std::vector<std::pair<Plan, uint64_t>> Repeats;
  Searching->observe([&](const Plan &Planned, const impact::Run &Done) {
    Plan Repeat{.Options = Planned.Options,
                .RacySites = Planned.RacySites,
                .Holds = {},
                .Follow = {},
                .Choices = Done.Choices};
    Repeat.Options.Picker = PickerKind::Newest;
    Repeat.Options.RandomSeed = 0;
    Repeat.Options.Overtaking.reset();
    Repeat.Options.SpuriousWakeups.reset();
    Repeats.emplace_back(Repeat, Done.Summary.ScheduleHash);
  });
  ASSERT_TRUE(Searching->run({.Runs = 200}).ok());

  std::set<uint64_t> Schedules;
  for (const auto &[Repeat, Hash] : Repeats) {
    EXPECT_EQ(Runner->run(Repeat).value().Summary.ScheduleHash, Hash);
    Schedules.insert(Hash);
  }
  EXPECT_GE(Schedules.size(), 10U);
}

INSTANTIATE_TEST_SUITE_P(Cases, RecordedChoices,
                         testing::Values("bugs/starved_worker.c",
                                         "bugs/read_back.c",
                                         "correct/cancel_and_cleanup.c",
                                         "correct/pipe_and_poll.c"));

} // namespace
} // namespace impact

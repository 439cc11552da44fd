#include "report/Tried.h"
#include "Samples.h"
#include "report/Merge.h"

#include <gmock/gmock.h>

namespace impact {
namespace {

using testing::_;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

TEST(Tried, NamesTheFlagForAllThatWasLeftOut) {
  Report Result = cleanSearch();
  Result.Scope.DetectorsOff = {"race"};
  EXPECT_THAT(
      whatWasTried(Result),
      ElementsAre(
          "Tried: 1,000 runs, with threads delayed by up to 5ms. That is a "
          "sample, and no proof.",
          "New behaviours had stopped coming, the last in run 14 of 1,000.",
          "Not tried: longer stalls (--early-timeouts, or a larger "
          "--max-delay); spurious wake-ups (--spurious-wakeups).",
          "Nor: the detector race (--detect); weak-memory reorderings "
          "(--memory c++)."));
}

TEST(Tried, NamesTheMemoryModel) {
  Report Result = cleanSearch();
  Result.Scope.EarlyTimeouts = Result.Scope.SpuriousWakeups = true;
  Result.Scope.Memory = format::MemoryModel::X86;
  EXPECT_THAT(whatWasTried(Result),
              ElementsAre(HasSubstr(", under the x86 memory model."), _,
                          "Not tried: weak-memory reorderings beyond x86's "
                          "(--memory c++)."));
  Result.Scope.Memory = format::MemoryModel::Cpp;
  EXPECT_THAT(whatWasTried(Result),
              ElementsAre(HasSubstr(", under the c++ memory model."), _));
}

TEST(Tried, TellsWhatWasSampledFromWhatWasAskedFor) {
  Report Result = cleanSearch();
  Result.Scope.EarlyTimeouts = true;
  Result.Scope.FragileRuns = 50;
  Result.Saturations[0].Saturated = false;
  EXPECT_THAT(
      whatWasTried(Result),
      ElementsAre(
          HasSubstr("5ms and early timeouts"),
          HasSubstr("a larger --time or --runs"),
          "Only sampled, in 50 runs: spurious wake-ups (--spurious-wakeups).",
          "Not tried: weak-memory reorderings (--memory c++)."));
}

TEST(Tried, NativeModeOffersNoFlagThatItIgnores) {
  Report Result = cleanSearch();
  Result.Scope.Mode = "native";
  EXPECT_THAT(
      whatWasTried(Result),
      ElementsAre(HasSubstr("in parallel"), _,
                  StartsWith("Not tried: exact schedules, long stalls and "
                             "spurious wake-ups (--mode serial);")));
}

TEST(Tried, ManyShardsAreSummedUp) {
  Report Total, Shard = cleanSearch();
  Shard.Scope.FragileRuns = 10;
  for (bool Saturated : {true, false, true}) {
    Shard.Saturations[0].Saturated = Saturated;
    mergeReport(Shard, Total);
  }
  EXPECT_THAT(whatWasTried(Total),
              ElementsAre(StartsWith("Tried: 3,000 runs"),
                          HasSubstr("in 1 of 3 searches"),
                          StartsWith("Only sampled, in 30 runs"), _));
}

} // namespace
} // namespace impact

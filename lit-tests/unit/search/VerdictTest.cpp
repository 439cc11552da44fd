// What a search makes of a failed run: a finding, a fragile result, or nothing.
// The made-up programs fail or pass by the options of each run.
#include "FakeExecutor.h"
#include "policy/search/RandomSource.h"

#include <gmock/gmock.h>

#include <csignal>

namespace impact {
namespace {

using format::FindingKind;
using format::RunSummary;
using search::Purpose;

void failWith(FindingKind Kind, Run &Done) {
  Done.Findings.push_back({Kind, {}, "", 0});
}

/// Calls `Check` for each strategy of serial mode, with one job and with three.
void forEachSearch(const std::function<void(FakeExecutor &, SearchOptions,
                                            search::RandomSource &)> &Check) {
  uint64_t Seed = 0;
  for (const std::string &Strategy : strategyNames())
    for (unsigned Jobs : {1, 3, 1, 3}) {
      SCOPED_TRACE(Strategy + ", seed " + std::to_string(++Seed));
      FakeExecutor Runner;
      Runner.Subject.Jobs = Jobs;
      search::RandomSource Random(Seed);
      Check(Runner, {.Seed = Seed, .Strategy = Strategy, .Runtime = {}},
            Random);
    }
}

TEST(Rule4, AFailureThatGoesAwayWithoutTheShortcutIsNone) {
  forEachSearch([](FakeExecutor &Runner, SearchOptions Options, auto &Random) {
    uint64_t Work = uint64_t{1} << Random.below(34),
             Spin = uint64_t{1} << Random.below(34);
    Runner.Alter = [&](size_t, impact::Run &Done) {
      const RuntimeOptions &Given = Runner.Plans.back().Options;
      Done.Summary.LongestSpin = Spin;
      if (Given.LivelockSteps.value() <= Spin) {
        failWith(FindingKind::Livelock, Done);
      } else if (Given.BusySteps.value() < Work) {
        Done.Summary.Flags |= RunSummary::Hurried;
        failWith(FindingKind::Crash, Done);
      }
    };
    auto Explorer = searchOn(Runner, std::move(Options));
    EXPECT_EQ(*Explorer->run({.Runs = 30}), StopReason::Runs);
    EXPECT_THAT(Explorer->failures(), testing::IsEmpty());
    // What the first run needed, the others get at once.
    EXPECT_LE(Runner.Plans.size(), 30U + 6);
  });
}

TEST(Rule4, AFailureThatStaysIsAFindingOfItsFirstRun) {
  forEachSearch([](FakeExecutor &Runner, SearchOptions Options, auto &Random) {
    FindingKind Kind = Random.pick({FindingKind::Crash, FindingKind::Livelock});
    size_t First = 1 + Random.below(20);
    Runner.Alter = [&](size_t Number, impact::Run &Done) {
      Done.Summary.Flags |= RunSummary::Hurried;
      if (Number >= First)
        failWith(Kind, Done);
    };
    auto Explorer = searchOn(Runner, std::move(Options));
    EXPECT_EQ(*Explorer->run({.Runs = 30}), StopReason::Finding);
    EXPECT_GT(Runner.Plans.size(), First);
    ASSERT_EQ(Explorer->failures().size(), 1U);
    EXPECT_EQ(Explorer->failures()[0].Signature.Kind, Kind);
    EXPECT_EQ(Explorer->failures()[0].RunNumber, First);
  });
}

/// Returns how many findings a search has whose fifth run times out, and perhaps
/// its repeat too. The runs before it take `Seconds`.
size_t findingsWithTimeout(uint64_t Steps, bool Repeats, double Seconds) {
  FakeExecutor Runner;
  Runner.Alter = [&](size_t Number, Run &Done) {
    bool Hangs = Number == 5 || (Number == 6 && Repeats);
    Done.Summary.Steps = Hangs ? Steps : 100;
    Done.Seconds = Hangs ? Runner.Subject.TimeoutSeconds : Seconds;
    Done.WaitStatus = Hangs ? SIGKILL : 0;
    if (Hangs)
      Done.Findings.push_back(
          {FindingKind::Timeout, {}, "", 0, FindingSource::Ending});
  };
  auto Explorer = searchOn(Runner);
  EXPECT_TRUE(Explorer->run({.Runs = 10}).ok());
  return Explorer->failures().size();
}

TEST(Rule4, ATimeoutStandsOnlyIfTheRunWasNotJustSlow) {
  EXPECT_EQ(findingsWithTimeout(1000000, /*Repeats=*/false, 0.01), 1U);
  EXPECT_EQ(findingsWithTimeout(50, /*Repeats=*/true, 0.01), 1U);
  EXPECT_EQ(findingsWithTimeout(50, /*Repeats=*/false, 0.01), 0U);
  EXPECT_EQ(findingsWithTimeout(150, /*Repeats=*/true, 40), 0U);
}

bool mayStall(const Plan &Given) {
  return Given.Options.MaxDelay.value().Nanoseconds ==
         rt::UnlimitedTime.Nanoseconds;
}

TEST(Rule5, ARunThatSeeksAWitnessReportsOnlyARace) {
  for (FindingKind Kind : {FindingKind::Crash, FindingKind::DataRace}) {
    FakeExecutor Runner;
    size_t Witnesses = 0;
    Runner.Alter = [&](size_t, impact::Run &Done) {
      Done.Summary.Flags |= RunSummary::HadDeadline;
      Done.Races = {{1, 2}};
      if (mayStall(Runner.Plans.back())) {
        ++Witnesses;
        failWith(Kind, Done);
      }
    };
    auto Explorer = searchOn(Runner);
    EXPECT_TRUE(Explorer->run({.Runs = 60}).ok());
    EXPECT_GT(Witnesses, 0U);
    EXPECT_EQ(Explorer->failures().size(), Kind == FindingKind::DataRace);
    EXPECT_THAT(Explorer->fragileFailures(), testing::IsEmpty());
  }
}

TEST(Fragile, AFailureIsFragileOnlyIfItNeedsWhatItsRunWasAllowed) {
  for (Purpose Needs :
       {Purpose::LongStalls, Purpose::SpuriousWakeups, Purpose::Search}) {
    FakeExecutor Runner;
    Runner.Alter = [&](size_t Number, impact::Run &Done) {
      Done.Summary.Flags |=
          RunSummary::HadDeadline | RunSummary::HadConditionWait;
      const Plan &Given = Runner.Plans.back();
      if (Needs == Purpose::LongStalls ? mayStall(Given)
          : Needs == Purpose::SpuriousWakeups
              ? Given.Options.SpuriousWakeups.isSet()
              : Number >= 10)
        failWith(FindingKind::Crash, Done);
    };
    auto Explorer = searchOn(Runner, {.Runtime = {}, .SeeksFragile = true});
    EXPECT_TRUE(Explorer->run({.Runs = 60}).ok());
    bool IsFragile = Needs != Purpose::Search;
    EXPECT_EQ(Explorer->fragileRuns(), IsFragile ? 5U : 1U);
    ASSERT_EQ(Explorer->failures().size(), !IsFragile);
    ASSERT_EQ(Explorer->fragileFailures().size(), IsFragile);
    if (IsFragile)
      EXPECT_EQ(Explorer->fragileFailures()[0].Cause.Aim, Needs);
  }
}

} // namespace
} // namespace impact

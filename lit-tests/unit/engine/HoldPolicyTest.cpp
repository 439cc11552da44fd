// Each flag of format::Hold. The picker prefers the oldest task, so any other order
// is the doing of a hold.
#include "SimulatedRun.h"

#include <gmock/gmock.h>

namespace impact::rt::test {
namespace {

using format::Hold;

format::EventMatch at(char Letter, uint32_t Occurrence = 0) {
  return SimulatedRun::at(Letter, Occurrence);
}

std::string orderWith(const Program &Code, const std::vector<Hold> &Holds) {
  SimulatedRun Run(Code);
  Run.Holds = Holds;
  return Run.run().order();
}

Program twoTasks() {
  return {{work('a'), work('b'), work('c')}, {work('x'), work('y'), work('z')}};
}

/// Three tasks come to `h`, and each then does an event of its own.
Program threeAtOnePlace() {
  return {
      {work('h'), work('1')}, {work('h'), work('2')}, {work('h'), work('3')}};
}

TEST(HoldPolicy, HoldsATaskUntilNothingElseCanRun) {
  SimulatedRun Run(twoTasks());
  Run.Holds = {{at('b')}};
  EXPECT_EQ(Run.run().order(), "axyzbc");
  EXPECT_THAT(Run.HoldOutcomes[0],
              ::testing::FieldsAre(/*Held=*/1, /*Satisfied=*/0, /*Broken=*/1));
}

TEST(HoldPolicy, HoldsOnlyTheGivenOccurrenceOrThread) {
  EXPECT_EQ(orderWith({{work('a', 4)}, {work('x')}}, {{at('a', 3)}}), "aaxaa");
  format::EventMatch OfFirstTask = at('h');
  OfFirstTask.Thread = 1;
  EXPECT_EQ(orderWith(threeAtOnePlace(), {{OfFirstTask}}), "h2h3h1");
}

TEST(HoldPolicy, UntilSatisfiesAHold) {
  SimulatedRun Run(twoTasks());
  Run.Holds = {{at('b'), at('y'), Hold::RunOnRelease}};
  EXPECT_EQ(Run.run().order(), "axybcz");
  EXPECT_THAT(Run.HoldOutcomes[0],
              ::testing::FieldsAre(/*Held=*/1, /*Satisfied=*/1, /*Broken=*/0));
}

TEST(HoldPolicy, WithoutRunOnReleaseThePickerDecides) {
  EXPECT_EQ(orderWith(twoTasks(), {{at('b'), at('y')}}), "axyzbc");
}

TEST(HoldPolicy, UntilArrivalReleasesBeforeTheEvent) {
  EXPECT_EQ(orderWith(twoTasks(), {{at('b'), at('y'),
                                    Hold::RunOnRelease | Hold::UntilArrival}}),
            "axbcyz");
}

TEST(HoldPolicy, AnUntilThatIsDoneHoldsNobodyUnlessItRearms) {
  Program Code{{work('u')}, {work('a'), work('b')}, {work('x')}};
  EXPECT_EQ(orderWith(Code, {{at('b'), at('u')}}), "uabx");
  EXPECT_EQ(orderWith(Code, {{at('b'), at('u'), Hold::Rearm}}), "uaxb");
}

TEST(HoldPolicy, FirstOnlyAndSpareFirst) {
  EXPECT_EQ(orderWith(threeAtOnePlace(), {{at('h'), {}, Hold::FirstOnly}}),
            "h2h3h1");
  Program Code = threeAtOnePlace();
  Code.push_back({work('x')});
  EXPECT_THAT(orderWith(Code, {{at('h'), {}, Hold::SpareFirst}}),
              ::testing::StartsWith("h1x"));
}

TEST(HoldPolicy, BreakOnceFreesEveryTaskAtOnce) {
  for (uint32_t Flags : {0U, uint32_t{Hold::BreakOnce}}) {
    SimulatedRun Run(threeAtOnePlace());
    Run.Holds = {{at('h'), {}, Flags}};
    EXPECT_EQ(Run.run().HoldOutcomes[0].Broken, Flags ? 1U : 3U);
  }
}

TEST(HoldPolicy, TheLowestRankGivesWayFirst) {
  EXPECT_EQ(orderWith(twoTasks(), {{at('b'), {}, 0, 2}, {at('y'), {}, 0, 1}}),
            "axyzbc");
  EXPECT_EQ(orderWith(twoTasks(), {{at('b'), {}, 0, 1}, {at('y'), {}, 0, 2}}),
            "axbcyz");
}

TEST(HoldPolicy, GivesWayBeforeASleepEndsUnlessItOutlastsSleeps) {
  Program Code{{work('a')}, {sleepFor('s', Millisecond)}};
  EXPECT_EQ(orderWith(Code, {{at('a')}}), "as");
  EXPECT_EQ(orderWith(Code, {{at('a'), {}, Hold::OutlastSleeps}}), "sa");
}

TEST(HoldPolicy, OutlastsOnlyItsKindOfWaitAndOnlyUpToMaxDelay) {
  Hold Sleeps{at('a'), {}, Hold::OutlastSleeps},
      Timeouts{at('a'), {}, Hold::OutlastTimeouts};
  Program Polling{{work('a')},
                  std::vector(100, sleepFor('s', 1100 * Microsecond))};
  EXPECT_EQ(orderWith(Polling, {Sleeps}).find('a'), 4U);
  EXPECT_EQ(orderWith(Polling, {Timeouts}).find('a'), 0U);
  Program Waiting{{work('a')}, {waitOn('t', 1, Millisecond)}};
  EXPECT_EQ(orderWith(Waiting, {Sleeps}), "at");
  EXPECT_EQ(orderWith(Waiting, {Timeouts}), "ta");
}

TEST(HoldPolicy, GivesWayToATaskThatSpins) {
  EXPECT_LT(orderWith({{set('f', 1)}, {spinOn('s', 1)}}, {{at('f')}}).find('f'),
            2 * SpinsBeforeStall);
}

TEST(HoldPolicy, WaitsALimitedTimeForAnotherRequest) {
  auto TimeWaited = [](uint64_t Holds, bool HasClient) {
    SimulatedRun Run({{work('a', Holds)}});
    Run.World.HasClient = HasClient;
    Run.Holds = {{at('a')}};
    return Run.run().World.Waited;
  };
  EXPECT_EQ(TimeWaited(1, false), 0U);
  EXPECT_EQ(TimeWaited(1, true), 5 * Millisecond);
  EXPECT_EQ(TimeWaited(1000, true), 200 * Millisecond);
}

TEST(HoldPolicy, WearsOut) {
  SimulatedRun Once({{work('a')}, {work('x', 20000)}});
  Once.Given.FairSteps = 5000;
  Once.Holds = {{at('a')}};
  EXPECT_NEAR(Once.run().order().find('a'), 6000, 1010);

  SimulatedRun Often({{work('a', 20000)}});
  Often.Given.FairSteps = 5000;
  Often.Holds = {{at('a')}};
  EXPECT_EQ(Often.run().HoldOutcomes[0].Held, 5000U);
}

TEST(HoldPolicy, WearsOutWhileOnlyATimerFires) {
  SimulatedRun Run({{work('a', 100)}});
  Run.Given.FairSteps = 5000;
  Run.Given.MaxDelay = UnlimitedTime;
  Run.TimerPeriod = Millisecond;
  Run.Holds = {{at('a'), {}, Hold::OutlastSleeps}};
  EXPECT_NEAR(Run.run().Events.back().Time, 5000 * Millisecond,
              10 * Millisecond);
}

} // namespace
} // namespace impact::rt::test

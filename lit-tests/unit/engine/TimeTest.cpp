// The virtual clock, and when an Execution lets it move.
#include "SimulatedRun.h"

#include <gmock/gmock.h>

namespace impact::rt::test {
namespace {

struct CountingTimer : VirtualTimer {
  CountingTimer() {
    Fire = [](VirtualTimer &Own, uint64_t Count) {
      static_cast<CountingTimer &>(Own).Expirations += Count;
    };
  }
  uint64_t Expirations = 0;
};

TEST(VirtualClock, NeverGoesBack) {
  VirtualClock Clock;
  Clock.advanceTo(10);
  Clock.advanceTo(5);
  Clock.jumpTo(7);
  EXPECT_EQ(Clock.now(), 10U);
  EXPECT_EQ(Clock.busyTime(), 10U);
}

TEST(VirtualClock, AJumpIsNoProcessorTime) {
  VirtualClock Clock;
  Clock.advanceTo(10);
  Clock.jumpTo(100);
  Clock.advanceTo(105);
  EXPECT_EQ(Clock.busyTime(), 15U);
}

TEST(VirtualClock, ATimerFiresOnceAndNotBeforeItsTime) {
  VirtualClock Clock;
  CountingTimer Once;
  Clock.arm(Once, 50, 0);
  Clock.jumpTo(49);
  EXPECT_EQ(Clock.fireDueTimers(), 0U);
  Clock.jumpTo(500);
  EXPECT_EQ(Clock.fireDueTimers(), 1U);
  EXPECT_EQ(Once.Expirations, 1U);
  EXPECT_EQ(Clock.nextTimerDeadline(), Never);
}

TEST(VirtualClock, APeriodicTimerCountsThePeriodsThatItMissed) {
  VirtualClock Clock;
  CountingTimer Periodic;
  Clock.arm(Periodic, 10, 10);
  Clock.jumpTo(35);
  Clock.fireDueTimers();
  EXPECT_EQ(Periodic.Expirations, 3U);
  EXPECT_EQ(Clock.nextTimerDeadline(), 40U);
}

TEST(VirtualClock, ATimerOnProcessorTimeFiresOnlyByWork) {
  VirtualClock Clock;
  CountingTimer Timer;
  Timer.Counter = &Clock.processorTime();
  Clock.arm(Timer, 10, 0);
  EXPECT_EQ(Clock.nextTimerDeadline(), Never);
  Clock.jumpTo(100);
  EXPECT_EQ(Clock.fireDueTimers(), 0U);
  Clock.processorTime() += 10;
  EXPECT_EQ(Clock.fireDueTimers(), 1U);
}

TEST(VirtualClock, ArmingAgainReplacesTheDeadline) {
  VirtualClock Clock;
  CountingTimer Timer;
  Clock.arm(Timer, 10, 0);
  Clock.arm(Timer, 30, 0);
  EXPECT_EQ(Clock.nextTimerDeadline(), 30U);
  Clock.arm(Timer, Never, 0);
  Clock.jumpTo(100);
  EXPECT_EQ(Clock.fireDueTimers(), 0U);
}

TEST(VirtualClock, ALaterRunTakesOverTheTimeAndTheTimers) {
  VirtualClock Earlier, Later;
  CountingTimer Timer;
  Earlier.arm(Timer, 30, 0);
  Earlier.jumpTo(20);
  Later.continueFrom(Earlier);
  EXPECT_EQ(Later.now(), 20U);
  EXPECT_EQ(Later.nextTimerDeadline(), 30U);
  EXPECT_EQ(Earlier.nextTimerDeadline(), Never);
}

TEST(Time, TasksWorkSideBySide) {
  auto DurationOf = [](const Program &Code) {
    return SimulatedRun(Code).run().Events.back().Time;
  };
  EXPECT_EQ(DurationOf({{work('a', 500)}, {work('b', 300)}}),
            DurationOf({{work('a', 500)}}));
  EXPECT_GT(DurationOf({{work('a', 500)}}), DurationOf({{work('a', 300)}}));
}

TEST(Time, SleepsEndInTheOrderOfTheirDeadlines) {
  SimulatedRun Run({{sleepFor('c', 3 * Second)},
                    {sleepFor('a', Second)},
                    {sleepFor('b', 2 * Second)}});
  EXPECT_EQ(Run.run().order(), "abc");
}

TEST(Time, SleepsThatEndWithinTheTimerSlackRace) {
  auto OrderWithGap = [](uint64_t Gap) {
    return SimulatedRun(
               {{sleepFor('b', Second + Gap)}, {sleepFor('a', Second)}})
        .run()
        .order();
  };
  EXPECT_EQ(OrderWithGap(40 * Microsecond), "ba");
  EXPECT_EQ(OrderWithGap(60 * Microsecond), "ab");
}

TEST(Time, ATimeoutExpiresWhenNothingElseCanHappen) {
  SimulatedRun Run({{waitOn('w', 1, Second)},
                    {sleepFor('s', 2 * Second), notifyOne('n', 1)}});
  EXPECT_EQ(Run.run().order(), "wsn");
  EXPECT_EQ(Run.first('w').Result, WaitResult::TimedOut);
  EXPECT_NEAR(Run.first('w').Time, Second, Microsecond);
}

TEST(Time, KeepsToRealTimeWhileTheOutsideSetsThePace) {
  SimulatedRun Run({{sleepFor('s', 30 * Millisecond)}});
  Run.World.SetsPace = true;
  EXPECT_EQ(Run.run().first('s').Time, 30 * Millisecond);
  EXPECT_NEAR(Run.World.Waited, 30 * Millisecond, Microsecond);
}

} // namespace
} // namespace impact::rt::test

// The rules of time and fairness, over random programs and all policies.
// docs/reference/time.md has the rules, and docs/internals/time.md says where the
// others are tested.
#include "RandomRuns.h"

#include <gmock/gmock.h>

#include <bit>

namespace impact::rt::test {
namespace {

using format::Hold;
using Stuck = Execution::Stuck;

bool wasHurried(const SimulatedRun &Run) {
  return Run.Summary.Flags & format::RunSummary::Hurried;
}

/// Adds a task that sleeps and then sets the flags that others may spin on, and
/// gives every wait an end. No run of the result gets stuck.
Program endingProgram(Random &Chance) {
  Program Code = randomProgram(Chance);
  for (std::vector<Instruction> &Own : Code)
    for (Instruction &Each : Own)
      if (Each.What == Action::Wake && Each.Nanoseconds == Never)
        Each.Nanoseconds = Millisecond;
  Code.push_back({sleepFor('x', Millisecond), set('y', 3), set('z', 4)});
  return Code;
}

TEST(Rule1, ATaskThatCouldRunWaitsAtMostMaxDelay) {
  constexpr uint64_t Limits[] = {0, Millisecond, 5 * Millisecond};
  uint64_t Longest = 0;
  for (uint64_t Seed = 0; Seed < 600; ++Seed) {
    Random Chance(Seed, 0);
    Program Code = randomProgram(Chance);
    SimulatedRun Run(Code, pickerFor(Seed), Seed);
    uint64_t Limit = Run.Given.MaxDelay.Nanoseconds = Limits[Seed % 3];
    Run.Given.BusySteps = 4096;
    Run.Given.LivelockSteps = 600;
    planAtRandom(Run, Code, Chance);
    Run.run();
    ASSERT_LE(Run.LongestDelay, Limit + Execution::TimerSlack)
        << "seed " << Seed;
    ASSERT_LE(Run.TotalDelay,
              Execution::FullDelays * Limit + 4 * Execution::TimerSlack)
        << "seed " << Seed;
    Longest = max(Longest, Run.LongestDelay);
  }
  EXPECT_GT(Longest, 4 * Millisecond);
}

TEST(Rule1, AShortWaitCanLoseARaceAndALongOneCannot) {
  for (Instruction Wait : {sleepFor('s', 0), waitOn('s', 1, 0)})
    for (uint64_t Length : {Millisecond, 100 * Millisecond}) {
      Wait.Nanoseconds = Length;
      std::set<std::string> Orders;
      for (uint64_t Seed = 0; Seed < 50; ++Seed) {
        Random Chance(Seed, 0);
        Program Code{{work('a')}, {Wait}};
        SimulatedRun Run(Code, pickerFor(Seed), Seed);
        planAtRandom(Run, Code, Chance);
        Orders.insert(Run.run().order());
      }
      EXPECT_EQ(Orders.contains("sa"), Length == Millisecond);
    }
}

TEST(Rule1, ARunUsesTheLimitOnlyAFewTimes) {
  // The first task blocks between its delays, so each could be a full one.
  Program Code(2);
  for (int Round = 0; Round < 10; ++Round) {
    Code[0].insert(Code[0].end(), {work('a'), sleepFor('b', Microsecond)});
    Code[1].push_back(sleepFor('s', 4 * Millisecond));
  }
  SimulatedRun Run(Code);
  Run.Holds = {{SimulatedRun::at('a'), {}, Hold::OutlastSleeps}};
  EXPECT_THAT(Run.run().TotalDelay,
              testing::AllOf(testing::Gt(10 * Millisecond),
                             testing::Le(15 * Millisecond)));
}

TEST(Rule1, TheWorkOfOthersCannotDelayATaskFurther) {
  SimulatedRun Run({{work('w', 100000)}, {work('a')}});
  Run.Given.FairSteps = Never;
  Run.Given.MaxDelay.Nanoseconds = 60 * Microsecond;
  EXPECT_EQ(Run.run().order().find('a'), 100000U);
  EXPECT_LE(Run.first('a').Time, 61 * Microsecond);
}

TEST(Rule2, WorkEndsWithinItsRealTimeUnlessTheRunSaysThatItHurried) {
  int Hurried = 0, Honest = 0;
  for (uint64_t Seed = 0; Seed < 100; ++Seed) {
    Random Chance(Seed, 0);
    Program Code(1 + Chance.below(3));
    uint64_t Steps = 0;
    for (uint32_t Index = 0; Index < Code.size(); ++Index) {
      Code[Index] = {work(char('A' + Index), 1 + Chance.below(4000))};
      Steps += Code[Index][0].Repeats;
    }
    // A real processor needs a few nanoseconds for each step.
    uint64_t Allowed = 5 * Steps + Microsecond;
    Code.push_back(
        {Seed % 2 ? sleepFor('s', Allowed) : waitOn('s', 1, Allowed)});
    SimulatedRun Run(Code, pickerFor(Seed), Seed);
    Run.Given.MaxDelay = {0};
    Run.Given.FairSteps = 500;
    Run.Given.BusySteps = Chance.below(2) ? 100 : Steps + 100;
    planAtRandom(Run, Code, Chance);
    Run.run();
    if (wasHurried(Run)) {
      ASSERT_EQ(Run.Given.BusySteps, 100U) << "seed " << Seed;
      ++Hurried;
    } else {
      ASSERT_EQ(Run.order().back(), 's') << "seed " << Seed;
      ++Honest;
    }
  }
  EXPECT_GT(Hurried, 10);
  EXPECT_GT(Honest, 10);
}

TEST(Rule2, TheClockIsHurriedPastATaskThatNeverRests) {
  for (uint64_t Seed = 0; Seed < 20; ++Seed) {
    Random Chance(Seed, 0);
    Program Code{{Seed % 2 ? workUntil('w', 1) : spinOn('w', 1)},
                 {sleepFor('s', 3600 * Second), set('f', 1)}};
    SimulatedRun Run(Code, pickerFor(Seed), Seed);
    Run.Given.BusySteps = Run.Given.FairSteps = 1000;
    planAtRandom(Run, Code, Chance);
    EXPECT_LT(Run.run().Events.size(), 200000U) << "seed " << Seed;
    EXPECT_TRUE(wasHurried(Run)) << "seed " << Seed;
  }
}

TEST(Rule3, EveryTaskEndsBesideOneThatWorksUntilItHas) {
  for (uint64_t Seed = 0; Seed < 60; ++Seed) {
    Random Chance(Seed, 0);
    Program Code = endingProgram(Chance);
    std::vector<Instruction> Busy;
    for (uint32_t Index = 0; Index < Code.size(); ++Index) {
      Code[Index].push_back(set(char('0' + Index), 10 + Index));
      Busy.push_back(workUntil(char('a' + Index), 10 + Index));
    }
    Code.insert(Code.begin() + Chance.below(Code.size()), Busy);
    SimulatedRun Run(Code, pickerFor(Seed), Seed);
    Run.Given.BusySteps = Run.Given.FairSteps = 300;
    planAtRandom(Run, Code, Chance);
    ASSERT_EQ(Run.run().execution().stuck(), Stuck::No) << "seed " << Seed;
    ASSERT_LT(Run.Events.size(), 2000000U) << "seed " << Seed;
  }
}

TEST(Rule3, ALongRunHasSlicesOfWidelyVaryingLength) {
  for (uint64_t Seed = 0; Seed < 2 * PickerCount; ++Seed) {
    Random Chance(Seed, 0);
    Program Code{{work('a', 40000)}, {work('b', 40000)}};
    SimulatedRun Run(Code, pickerFor(Seed), Seed);
    Run.Given.FairSteps = 500;
    planAtRandom(Run, Code, Chance);
    std::string Order = Run.run().order().substr(2000, 36000);
    std::set<int> Magnitudes;
    for (size_t Start = 0, End = 0; End != std::string::npos; Start = End) {
      End = Order.find_first_not_of(Order[Start], Start);
      Magnitudes.insert(std::bit_width(min(End, Order.size()) - Start));
    }
    EXPECT_GE(Magnitudes.size(), 8U) << "seed " << Seed;
  }
}

TEST(Rule5, WithoutTheLimitAHoldLastsAcrossAnyWaits) {
  for (uint64_t Seed = 0; Seed < 100; ++Seed) {
    Random Chance(Seed, 0);
    Program Code = endingProgram(Chance);
    Code[0].push_back(work('l'));
    Code.push_back({work('e')});
    SimulatedRun Run(Code, pickerFor(Seed), Seed);
    Run.Given.MaxDelay = UnlimitedTime;
    Run.Holds = {{SimulatedRun::at('e'), SimulatedRun::at('l'),
                  Hold::UntilArrival | Hold::OutlastAll}};
    ASSERT_EQ(Run.run().HoldOutcomes[0].Satisfied, 1U) << "seed " << Seed;
  }
}

} // namespace
} // namespace impact::rt::test

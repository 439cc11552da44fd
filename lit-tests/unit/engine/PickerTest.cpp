// Each picker does what sets it apart from the others.
#include "SimulatedRun.h"

#include <gmock/gmock.h>

namespace impact::rt::test {
namespace {

Program twoWorkers(uint64_t Steps) {
  return {{work('a', Steps)}, {work('x', Steps)}};
}

unsigned switchesIn(const std::string &Order) {
  unsigned Count = 0;
  for (size_t Index = 1; Index < Order.size(); ++Index)
    Count += Order[Index] != Order[Index - 1];
  return Count;
}

TEST(Picker, OldestAndNewestNeverPreempt) {
  Program Code{
      {waitOn('a', 1)}, {work('m'), notifyOne('n', 1), work('o')}, {work('x')}};
  EXPECT_EQ(SimulatedRun(Code, PickerKind::Oldest).run().order(), "mnoax");
  EXPECT_EQ(SimulatedRun(Code, PickerKind::Newest).run().order(), "xmnoa");
}

TEST(Picker, RandomSwitchesAtTheGivenRate) {
  auto SwitchesAt = [](uint64_t Rate) {
    SimulatedRun Run(twoWorkers(2000), PickerKind::Random);
    Run.Given.SwitchRate = Rate;
    return switchesIn(Run.run().order().substr(0, 2000));
  };
  // Half of the draws pick the running task again.
  EXPECT_NEAR(SwitchesAt(1000), 1000, 100);
  EXPECT_NEAR(SwitchesAt(100), 100, 40);
  EXPECT_EQ(SwitchesAt(0), 0U);
}

TEST(Picker, PctPreemptsOnceLessThanItsDepth) {
  for (uint64_t Depth : {1, 2, 4}) {
    unsigned Most = 0;
    for (uint64_t Seed = 0; Seed < 50; ++Seed) {
      SimulatedRun Run(twoWorkers(50), PickerKind::Pct, Seed);
      Run.Given.PctDepth = Depth;
      Run.Given.PctSteps = 50;
      Most = std::max(Most, switchesIn(Run.run().order()));
    }
    // The end of the first task to finish is one more switch.
    EXPECT_EQ(Most, Depth);
  }
}

TEST(Picker, PosDelaysAnEventPastManyOthersFarMoreOftenThanRandom) {
  auto TimesLast = [](PickerKind Kind) {
    unsigned Count = 0;
    for (uint64_t Seed = 0; Seed < 400; ++Seed)
      Count += SimulatedRun({{work('a')}, {work('x', 9)}}, Kind, Seed)
                   .run()
                   .order()
                   .ends_with('a');
    return Count;
  };
  // One in 10 against one in 512.
  EXPECT_NEAR(TimesLast(PickerKind::Pos), 40, 15);
  EXPECT_LT(TimesLast(PickerKind::Random), 5U);
}

TEST(Picker, PosDrawsAnewForAnEventOnTheSameObject) {
  unsigned TimesLast = 0;
  for (uint64_t Seed = 0; Seed < 400; ++Seed) {
    SimulatedRun Run({{set('a', 1)}, std::vector(9, set('x', 1))},
                     PickerKind::Pos, Seed);
    TimesLast += Run.run().order().ends_with('a');
  }
  EXPECT_LT(TimesLast, 5U);
}

TEST(Picker, ASeedRepeatsItsRunAndAnotherDoesNot) {
  for (PickerKind Kind :
       {PickerKind::Random, PickerKind::Pct, PickerKind::Pos}) {
    auto OrderOf = [&](uint64_t Seed) {
      return SimulatedRun(twoWorkers(100), Kind, Seed).run().order();
    };
    EXPECT_EQ(OrderOf(7), OrderOf(7));
    EXPECT_NE(OrderOf(7), OrderOf(8));
  }
}

TEST(Picker, EndsWaitsEarlyOnlyWhenTheOptionsSaySo) {
  auto ResultWith = [](uint64_t EarlyTimeouts, uint64_t SpuriousWakeups) {
    SimulatedRun Run({{waitOn('w', 1, Second)}, {notifyOne('n', 1)}});
    Run.Given.EarlyTimeouts = EarlyTimeouts;
    Run.Given.SpuriousWakeups = SpuriousWakeups;
    return Run.run().first('w').Result;
  };
  EXPECT_EQ(ResultWith(0, 0), WaitResult::Ready);
  EXPECT_EQ(ResultWith(1000, 0), WaitResult::TimedOut);
  EXPECT_EQ(ResultWith(0, 1000), WaitResult::Spurious);
}

} // namespace
} // namespace impact::rt::test

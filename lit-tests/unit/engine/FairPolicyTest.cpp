// Every task gets somewhere, under a picker that never preempts.
#include "SimulatedRun.h"

#include "policy/Pickers.h"

#include <gmock/gmock.h>

namespace impact::rt::test {
namespace {

TEST(FairPolicy, ATaskThatSpinsGivesWayAtItsThirdLook) {
  EXPECT_EQ(SimulatedRun({{spinOn('s', 1)}, {set('f', 1)}}).run().order(),
            "ssfs");
}

TEST(FairPolicy, SpinningTasksTakeTurns) {
  SimulatedRun Run({{spinOn('a', 1)}, {spinOn('b', 1)}});
  Run.Given.LivelockSteps = 20000;
  std::string Spins = Run.run().order();
  EXPECT_NEAR(std::count(Spins.begin(), Spins.end(), 'a'), 10000, 7000);
}

TEST(FairPolicy, ThePickerGivesWayAfterFairSteps) {
  SimulatedRun Run({{work('a', 20000)}, {work('x')}});
  Run.Given.FairSteps = 5000;
  EXPECT_NEAR(Run.run().order().find('x'), 5500, 510);
}

TEST(FairPolicy, AServerThatHasRestedIsThePickersAgain) {
  auto Order = [](bool HasClient) {
    SimulatedRun Run({{work('w', 6000), sleepFor('s', Millisecond),
                       notifyOne('n', 1), work('a', 4000)},
                      {waitOn('t', 1), work('x')}});
    Run.Given.FairSteps = 5000;
    Run.World.SetsPace = true;
    Run.World.HasClient = HasClient;
    return Run.run().order();
  };
  EXPECT_EQ(Order(true).back(), 'x');
  EXPECT_EQ(Order(false).back(), 'a');
}

TEST(FairPolicy, WithoutItATaskStarves) {
  SimulatedRun Run({{work('a', 20000)}, {work('x')}});
  EXPECT_EQ(Run.run(makePicker(Run.Given)).order().find('x'), 20000U);
}

} // namespace
} // namespace impact::rt::test

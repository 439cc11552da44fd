// Every task gets somewhere, under a picker that never preempts.
#include "SimulatedRun.h"

#include "policy/FairPolicy.h"
#include "policy/Pickers.h"

#include <gmock/gmock.h>

namespace impact::rt::test {
namespace {

TEST(FairPolicy, ATaskThatSpinsGivesWayAtItsThirdLook) {
  EXPECT_EQ(SimulatedRun({{spinOn('s', 1)}, {set('f', 1)}}).run().order(),
            "ssfs");
}

TEST(FairPolicy, SpinningTasksTakeTurns) {
  SimulatedRun Run({{spinOn('a', 1)},
                    {spinOn('b', 1)},
                    {sleepFor('s', Second), set('f', 1)}});
  std::string Spins = Run.run().order().substr(20, 160);
  EXPECT_NEAR(std::count(Spins.begin(), Spins.end(), 'a'), 80, 8);
}

TEST(FairPolicy, AStarvedTaskRunsAndTheGreedyOneWaits) {
  SimulatedRun Run({{work('a', 20000)}, {work('x', 100)}});
  std::string Order = Run.run().order();
  EXPECT_GT(Order.find('x'), FairPolicy::LongestStarvation - 10);
  EXPECT_LT(Order.find('x'), FairPolicy::LongestStarvation + 1010);
  EXPECT_EQ(Order.rfind('x') - Order.find('x'), 99U);
}

TEST(FairPolicy, WithoutItATaskStarves) {
  SimulatedRun Run({{work('a', 20000)}, {work('x')}});
  EXPECT_EQ(Run.run(makePicker(Run.Given)).order().find('x'), 20000U);
}

} // namespace
} // namespace impact::rt::test

// What an Execution allows, whatever its policy.
#include "SimulatedRun.h"

#include <gmock/gmock.h>

namespace impact::rt::test {
namespace {

using ::testing::ElementsAre;
using Stuck = Execution::Stuck;

/// The orders that many seeds give.
std::set<std::string> ordersOf(const Program &Code) {
  std::set<std::string> Orders;
  for (uint64_t Seed = 0; Seed < 100; ++Seed)
    Orders.insert(SimulatedRun(Code, PickerKind::Random, Seed).run().order());
  return Orders;
}

TEST(Execution, OffersEveryInterleavingAndNoOther) {
  EXPECT_THAT(ordersOf({{work('a'), work('b')}, {work('x'), work('y')}}),
              ElementsAre("abxy", "axby", "axyb", "xaby", "xayb", "xyab"));
}

TEST(Execution, OffersNoTaskWhoseWaitIsNotOver) {
  EXPECT_THAT(ordersOf({{lock('a', 1), unlock('b', 1)},
                        {lock('x', 1), unlock('y', 1)}}),
              ElementsAre("abxy", "xyab"));
}

TEST(Execution, ASignalWakesOneWaiterAndItCanBeEither) {
  EXPECT_THAT(
      ordersOf({{waitOn('a', 1)}, {waitOn('b', 1)}, {notifyOne('s', 1)}}),
      ElementsAre("sa", "sb"));
}

TEST(Execution, ABroadcastWakesAllWaiters) {
  EXPECT_THAT(
      ordersOf({{waitOn('a', 1)}, {waitOn('b', 1)}, {notifyAll('s', 1)}}),
      ElementsAre("sab", "sba"));
}

TEST(Execution, FindsADeadlockOfAllTasks) {
  SimulatedRun Run({{lock('a', 1), waitOn('b', 3)}, {lock('x', 1)}});
  EXPECT_EQ(Run.run().execution().stuck(), Stuck::Deadlock);
  EXPECT_EQ(Run.execution().deadlocked().size(), 2U);
  EXPECT_EQ(Run.order(), "a");
}

TEST(Execution, FindsACycleOfLocksBesideABusyTask) {
  SimulatedRun Run({{lock('a', 1), sleepFor('b', Microsecond), lock('c', 2)},
                    {lock('x', 2), sleepFor('y', Microsecond), lock('z', 1)},
                    {work('w', 1000000)}});
  EXPECT_EQ(Run.run().execution().stuck(), Stuck::Deadlock);
  ASSERT_EQ(Run.execution().deadlocked().size(), 2U);
  EXPECT_EQ(Run.execution().deadlocked()[1]->Index, 1U);
  EXPECT_LT(Run.Events.size(), 200000U);
}

TEST(Execution, ThereIsNoDeadlockWhileTheOutsideMayWakeATask) {
  SimulatedRun Run({{waitOn('a', 1)}});
  Run.World.MayWake = true;
  Run.World.WakesFor = 20 * Millisecond;
  EXPECT_EQ(Run.run().execution().stuck(), Stuck::Deadlock);
  EXPECT_EQ(Run.World.Waited, 20 * Millisecond);
}

TEST(Execution, FindsALivelockAndItsLoop) {
  SimulatedRun Run({{work('a'), spinOn('s', 1)}});
  Run.Given.LivelockSteps = 1000;
  ASSERT_EQ(Run.run().execution().stuck(), Stuck::Livelock);
  EXPECT_NEAR(Run.Events.size(), 1000, 10);
  OwnedVector<ContextIndex> Loop;
  Run.execution().listLoop(*Run.execution().state().Tasks[0], Loop);
  EXPECT_THAT(std::vector(Loop.begin(), Loop.end()), ElementsAre('s'));
}

TEST(Execution, ASpinIsNoLivelockWhileATimeoutIsToCome) {
  SimulatedRun Run({{spinOn('s', 1)}, {waitOn('w', 2, Second), set('f', 1)}});
  Run.Given.LivelockSteps = 1000;
  Run.Given.BusySteps = 10000;
  EXPECT_EQ(Run.run().execution().stuck(), Stuck::No);
  EXPECT_TRUE(Run.order().ends_with("fs"));
}

/// Picks the newest task, and declines every other choice.
struct MinimalPolicy final : Policy {
  Answer choose(const Choice &Open) override {
    Task *Last = nullptr;
    for (Task *Each : Open.Tasks)
      if (Open.Kind == ChoiceKind::NextTask && Open.offers(*Each))
        Last = Each;
    return Answer::pick(Last);
  }
};

TEST(Execution, ASignalWakesSomebodyEvenIfThePolicyDeclines) {
  SimulatedRun Run({{waitOn('a', 1)},
                    {waitOn('b', 1)},
                    {notifyOne('s', 1), notifyOne('t', 1)}});
  EXPECT_EQ(Run.run(new MinimalPolicy).execution().stuck(), Stuck::No);
  EXPECT_EQ(Run.Events.size(), 4U);
}

TEST(Execution, APolicyThatDeclinesEverythingIsOverruled) {
  struct Refusing final : Policy {
    Answer choose(const Choice &) override { return {}; }
  };
  SimulatedRun Run({{work('a')}, {sleepFor('s', Second)}});
  EXPECT_EQ(Run.run(new Refusing).order(), "as");
}

TEST(Execution, RecordsEachAnswer) {
  SimulatedRun Run({{work('a')}, {work('x')}}, PickerKind::Newest);
  std::vector<uint32_t> Picked;
  for (const format::ChoiceRecord &Each : Run.run().choices()) {
    EXPECT_EQ(Each.Kind, ChoiceKind::NextTask);
    Picked.push_back(Each.Thread - 1);
  }
  EXPECT_THAT(Picked, ElementsAre(1, 0));
}

TEST(Execution, TwoCanExistAtOnce) {
  SimulatedRun First({{sleepFor('a', Second)}}),
      Other({{sleepFor('a', Millisecond)}});
  First.run();
  Other.run();
  EXPECT_EQ(First.execution().clock().now(), Second);
  EXPECT_EQ(Other.execution().clock().now(), Millisecond);
}

// These step an execution by hand.

OptionSet defaults() {
  OptionSet Given{};
  setDefaults(Given);
  return Given;
}

struct ByHand : ::testing::Test {
  void SetUp() override {
    Only.Next = makeOperation(Action::Receive);
    Run.admit(Only);
    Run.arrive(Only);
  }

  FakeOutside World;
  format::RunSummary Summary{};
  Execution Run{new MinimalPolicy, World, defaults(), {}, Summary};
  Task Only{};
};

TEST_F(ByHand, AsksTheKernelAgainOnlyAfterAChange) {
  int Asked = 0;
  Wait Until{[](const Wait &Own) {
               return ++*static_cast<int *>(const_cast<void *>(Own.Subject)) >
                      1;
             },
             &Asked, 0, Never, Wait::AsksKernel};
  Run.beginWait(Only, &Until);
  EXPECT_FALSE(Run.isEnabled(Only));
  EXPECT_EQ(Asked, 1);
  Run.noteKernelChange();
  EXPECT_TRUE(Run.isEnabled(Only));
}

TEST_F(ByHand, CancelsOnlyAtACancellationPoint) {
  Only.Schedule.CancelRequested = Only.Schedule.CancelEnabled = true;
  Wait Until{[](const Wait &) { return false; }};
  Run.beginWait(Only, &Until);
  EXPECT_FALSE(Run.isEnabled(Only));

  Until.Flags = Wait::Cancellable;
  Run.beginWait(Only, &Until);
  WaitResult Result{};
  ASSERT_EQ(Run.next(&Only), &Only);
  ASSERT_TRUE(Run.endWait(Only, Result));
  EXPECT_EQ(Result, WaitResult::Cancelled);
}

TEST_F(ByHand, RunsABlockedTaskForItsSignal) {
  Wait Until{[](const Wait &) { return false; }};
  Run.beginWait(Only, &Until);
  Only.Schedule.HasSignals = true;
  EXPECT_EQ(Run.next(&Only), &Only);
}

TEST_F(ByHand, ATaskThatYieldsGoesOnOnlyIfNoOtherCan) {
  Task Newer{};
  Newer.Row = Newer.Index = 1;
  Run.admit(Newer);
  EXPECT_EQ(Run.next(&Newer), &Newer);
  EXPECT_EQ(Run.next(&Newer, /*Yields=*/true), &Only);
  Run.withdraw(Only);
  EXPECT_EQ(Run.next(&Newer, /*Yields=*/true), &Newer);
}

TEST_F(ByHand, APeriodicTimerThatWakesNobodyDoesNotHideADeadlock) {
  VirtualTimer Ticks{.Fire = [](VirtualTimer &, uint64_t) {}};
  Run.setTimer(Ticks, Second, Second);
  Wait Until{[](const Wait &) { return false; }};
  Run.beginWait(Only, &Until);
  EXPECT_EQ(Run.next(&Only), nullptr);
  EXPECT_EQ(Run.stuck(), Stuck::Deadlock);
  EXPECT_GE(Run.clock().now(), 100 * Second);
}

TEST_F(ByHand, ALoopOfClockReadsSeesTimeMoveAndMustYield) {
  unsigned Reads = 1;
  for (; !Run.countClockRead(Only); ++Reads)
    ASSERT_LT(Reads, 100U);
  EXPECT_GT(Reads, 2U);
  EXPECT_NEAR(Run.clock().now(), Reads * Microsecond, 10);
}

} // namespace
} // namespace impact::rt::test

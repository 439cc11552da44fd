// The portfolio, the variations, coverage and saturation.
#include "policy/search/Planner.h"
#include "Traces.h"
#include "platform/Sorting.h"
#include "policy/search/Saturation.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <array>

namespace impact::search {
namespace {

struct StubStrategy final : Strategy {
  bool propose(const Knowledge &, RandomSource &, Plan &) override {
    return HasPlans;
  }
  void study(const RunView &, const Plan *) override { ++Studied; }
  bool hasUntriedPlans(const Knowledge &) const override { return HasUntried; }

  bool HasPlans = true, HasUntried = false;
  int Studied = 0;
};

StubStrategy &addStub(Portfolio &Into, double Share = 1) {
  auto *Added = new StubStrategy;
  Into.add(Added, Share);
  return *Added;
}

/// How many of the next runs go to each of two strategies.
std::array<int, 2> countTurns(Portfolio &Strategies, int Runs,
                              StrategyIndex Successful = NoStrategy) {
  Knowledge Known;
  RandomSource Random(1);
  std::array<int, 2> Turns{};
  for (int Each = 0; Each < Runs; ++Each) {
    Plan Next;
    StrategyIndex Author = Strategies.propose(Known, Random, Next);
    ++Turns.at(Author);
    Strategies.reward(Author, Author == Successful);
  }
  return Turns;
}

TEST(Portfolio, GivesTurnsByShare) {
  Portfolio Strategies;
  addStub(Strategies, 1);
  addStub(Strategies, 4);
  EXPECT_THAT(countTurns(Strategies, 1), testing::ElementsAre(0, 1));
  EXPECT_THAT(countTurns(Strategies, 100), testing::ElementsAre(20, 80));
}

TEST(Portfolio, SuccessRaisesAShareFourfoldForAsLongAsItLasts) {
  Portfolio Strategies;
  addStub(Strategies);
  addStub(Strategies);
  countTurns(Strategies, 100, /*Successful=*/1);
  EXPECT_NEAR(countTurns(Strategies, 100, /*Successful=*/1)[1], 80, 1);
  countTurns(Strategies, 150);
  EXPECT_NEAR(countTurns(Strategies, 100)[1], 50, 1);
}

TEST(Portfolio, AStrategyWithNothingToTrySavesUpNoTurns) {
  Portfolio Strategies;
  StubStrategy &Idle = addStub(Strategies);
  addStub(Strategies);
  Idle.HasPlans = false;
  EXPECT_THAT(countTurns(Strategies, 50), testing::ElementsAre(0, 50));
  Idle.HasPlans = true;
  EXPECT_NEAR(countTurns(Strategies, 10)[0], 5, 1);
}

TEST(Portfolio, TurnsToSamplingAsTheSearchGrowsLong) {
  auto TurnsOfPos = [](uint64_t Runs) {
    Portfolio Strategies;
    Strategies.add(makePosStrategy(), 1);
    addStub(Strategies, 8);
    Knowledge Known;
    RandomSource Random(1);
    int Turns = 0;
    for (int Each = 0; Each < 360; ++Each) {
      Plan Next;
      Turns += Strategies.propose(Known, Random, Next, Runs) == 0;
    }
    return Turns;
  };
  EXPECT_NEAR(TurnsOfPos(999), 40, 1);
  EXPECT_NEAR(TurnsOfPos(7000), 180, 4);
  EXPECT_NEAR(TurnsOfPos(1000000), 288, 4);
}

TEST(Saturation, NeedsAQuietSpellAsLongAsTheSearchBeforeIt) {
  EXPECT_FALSE(isSaturated(309, 10, 300));
  EXPECT_TRUE(isSaturated(310, 10, 300));
  EXPECT_FALSE(isSaturated(3999, 2000, 300));
  EXPECT_TRUE(isSaturated(4000, 2000, 300));
}

TEST(Coverage, CountsEachBehaviourOnceAndNoReadOfAnOwnWrite) {
  constexpr auto ReadsFrom = format::BehaviourKind::ReadsFrom;
  TraceBuilder Trace;
  Trace.Done.Behaviours = {
      {1, 2, 0, 0, 0, ReadsFrom, 0, 0},
      {3, 4, 0, 0, 0, ReadsFrom, format::Behaviour::SameThread, 0}};
  Coverage Seen;
  EXPECT_EQ(Seen.add(Trace.view()), 1U);
  EXPECT_EQ(Seen.add(Trace.view()), 0U);
  EXPECT_EQ(Seen.lastNewRun(), 1U);
}

TEST(Planner, IsNotSaturatedWhileAStrategyHasUntriedPlans) {
  Planner Plans({});
  StubStrategy &Stub = addStub(Plans.strategies());
  for (int Each = 0; Each < 300; ++Each) {
    EXPECT_FALSE(Plans.saturated());
    Plans.learn({}, {});
  }
  EXPECT_TRUE(Plans.saturated());
  Stub.HasUntried = true;
  EXPECT_FALSE(Plans.saturated());
}

TEST(Planner, StudiesOnlyASampleOfTheRunsThatShowNothingNew) {
  Planner Plans({});
  StubStrategy &Stub = addStub(Plans.strategies());
  for (int Each = 0; Each < 320; ++Each)
    Plans.learn({}, {});
  EXPECT_EQ(Stub.Studied, 31 + 10);
  Plans.learn({.RacySiteCount = 1}, {});
  Plans.learn({.RacySiteCount = 1}, {});
  EXPECT_EQ(Stub.Studied, 31 + 10 + 1);
}

/// Makes runs that all give this trace, and returns how many of them needed it.
int makeRuns(Planner &Plans, int Runs, const TraceBuilder &Trace) {
  int Needed = 0;
  for (int Each = 0; Each < Runs; ++Each) {
    Proposal Proposed = Plans.next();
    Needed += Plans.needsTrace(Proposed.Origin, Trace.view());
    Plans.learn(Proposed.Origin, Trace.view());
  }
  return Needed;
}

TEST(Planner, WithoutBehavioursStudiesFewerRunsAsTheyStopShowingNewPoints) {
  Planner Plans({.RecordsBehaviours = false});
  StubStrategy &Stub = addStub(Plans.strategies());
  TraceBuilder Trace = TraceBuilder().store(0, 1).store(1, 2);
  makeRuns(Plans, 60, Trace);
  EXPECT_EQ(std::exchange(Stub.Studied, 0), 60);
  makeRuns(Plans, 20000, Trace);
  EXPECT_NEAR(std::exchange(Stub.Studied, 0), 400, 50);
  // New code is noticed at once, and the sample is whole again.
  makeRuns(Plans, 60, TraceBuilder(17).store(0, 1).store(1, 16));
  EXPECT_EQ(Stub.Studied, 60);
}

TraceBuilder longRun(uint64_t Contexts) {
  TraceBuilder Trace(Contexts);
  Trace.Done.Summary.Steps = 2000000;
  return Trace;
}

TEST(Planner, NeedsFewOfTheTracesOfLongRuns) {
  Planner Plans({});
  StubStrategy &Stub = addStub(Plans.strategies());
  EXPECT_EQ(makeRuns(Plans, 14, longRun(16)), 1);
  EXPECT_EQ(Stub.Studied, 1);
  int Needed = makeRuns(Plans, 320, longRun(16));
  EXPECT_NEAR(Needed, 7, 2);
  EXPECT_EQ(Stub.Studied, 1 + Needed);
}

TEST(Planner, StudiesAFewLongRunsOnCreditIfTheyReachNewCode) {
  Planner Plans({});
  StubStrategy &Stub = addStub(Plans.strategies());
  makeRuns(Plans, 2, longRun(16));
  makeRuns(Plans, 1, longRun(17).store(0, 16).store(1, 16));
  EXPECT_EQ(Plans.knowledge().conflicts().points().size(), 1U);
  for (uint64_t Contexts = 18; Contexts < 18 + 160; ++Contexts)
    makeRuns(Plans, 1, longRun(Contexts));
  EXPECT_NEAR(Stub.Studied, 3 + 4, 1);
}

/// How many of 400 plans have the property, for a program that always does the
/// same.
int countPlans(const PlannerSettings &Settings, const TraceBuilder &Trace,
               bool (*HasProperty)(const Plan &)) {
  Planner Plans(Settings);
  addStub(Plans.strategies());
  int Count = 0;
  for (int Each = 0; Each < 400; ++Each) {
    Proposal Proposed = Plans.next();
    Count += HasProperty(Proposed.Next);
    Plans.learn(Proposed.Origin, Trace.view());
  }
  return Count;
}

/// A program with timed waits and condition waits.
TraceBuilder waiting() {
  TraceBuilder Trace;
  Trace.Done.Summary.Flags =
      format::RunSummary::HadDeadline | format::RunSummary::HadConditionWait;
  return Trace;
}

TEST(Planner, BendsTheRulesOfWaitsOnlyIfAsked) {
  auto Stalls = [](const Plan &Next) { return Next.DelaysWithoutLimit; };
  auto Wakes = [](const Plan &Next) { return Next.SpuriousWakeups != 0; };
  EXPECT_EQ(countPlans({.SpuriousWakeups = true}, waiting(), Stalls), 0);
  EXPECT_NEAR(countPlans({.EarlyTimeouts = true}, waiting(), Stalls), 200, 30);
  EXPECT_EQ(countPlans({.EarlyTimeouts = true}, waiting(), Wakes), 0);
  EXPECT_NEAR(countPlans({.SpuriousWakeups = true}, waiting(), Wakes), 200, 30);
}

TEST(Planner, GivesATenthOfTheRunsToTheFragileFailuresThatCanOccur) {
  PlannerSettings Seeking{.SurvivesFailures = true, .SeeksFragile = true};
  auto Stalls = [](const Plan &Next) {
    EXPECT_EQ(Next.DelaysWithoutLimit, Next.Aim == Purpose::LongStalls);
    return Next.DelaysWithoutLimit;
  };
  auto Wakes = [](const Plan &Next) {
    EXPECT_EQ(Next.SpuriousWakeups != 0, Next.Aim == Purpose::SpuriousWakeups);
    return Next.SpuriousWakeups != 0;
  };
  EXPECT_EQ(countPlans(Seeking, waiting(), Stalls), 20);
  EXPECT_EQ(countPlans(Seeking, waiting(), Wakes), 20);
  EXPECT_EQ(countPlans(Seeking, {}, Stalls) + countPlans(Seeking, {}, Wakes),
            0);
}

TEST(Planner, MostlyHoldsAnExitThatLeavesAThreadUnjoined) {
  using format::Action;
  auto Holds = [](const Plan &Next) { return !Next.Holds.empty(); };
  TraceBuilder Early = TraceBuilder().add(0, Action::Create, 1, 1);
  TraceBuilder Joined = TraceBuilder(Early).add(0, Action::Join, 1, 2);
  EXPECT_NEAR(countPlans({}, Early.add(0, Action::Exit, 0, 3), Holds), 320, 30);
  EXPECT_EQ(countPlans({}, Joined.add(0, Action::Exit, 0, 3), Holds), 0);
  EXPECT_EQ(countPlans({.AddsVariations = false}, Early, Holds), 0);
}

TEST(Planner, SavesSwitchesInMostPlansWithHoldsIfAsked) {
  for (bool Saves : {false, true}) {
    Planner Plans({.SavesSwitches = Saves});
    Plans.strategies().add(makeHoldStrategy(), 1);
    Plans.learn({}, TraceBuilder().store(0, 1).store(1, 2).view());
    int Calm = 0;
    for (int Each = 0; Each < 400; ++Each)
      Calm += Plans.next().Next.SwitchRate == 1;
    EXPECT_TRUE(Saves ? Calm > 200 : Calm == 0) << Calm;
  }
}

TEST(Sorting, AgreesWithTheStandardLibrary) {
  RandomSource Random(1);
  for (size_t Size = 0; Size < 40; ++Size) {
    OwnedVector<uint64_t> Items(Size);
    for (uint64_t &Item : Items)
      Item = Random.below(20);
    std::vector<uint64_t> Expected(Items.begin(), Items.end());
    std::sort(Expected.begin(), Expected.end());
    rt::sortItems(Items);
    EXPECT_EQ(std::vector<uint64_t>(Items.begin(), Items.end()), Expected);
  }
}

} // namespace
} // namespace impact::search

// The search's bookkeeping, against an executor that runs no program.
#include "FakeExecutor.h"
#include "policy/search/LockCycles.h"
#include "search/Translation.h"

#include <gmock/gmock.h>

#include <set>

namespace impact {
namespace {

using format::Action;
using testing::HasSubstr;

TEST(Search, MakesExactlyTheRunsOfItsBudgetAndGoesOnFromThere) {
  FakeExecutor Runner;
  Runner.Subject.Jobs = 3;
  auto Explorer = searchOn(Runner);
  EXPECT_EQ(*Explorer->run({.Runs = 10}), StopReason::Runs);
  EXPECT_TRUE(Explorer->step().ok());
  EXPECT_EQ(Explorer->runs(), 11U);
  EXPECT_EQ(Runner.Plans.size(), 11U);
  EXPECT_TRUE(Runner.Queue.empty());
}

TEST(Search, StopsByItselfOnlyLongAfterTheLastNewBehaviour) {
  FakeExecutor Runner;
  Runner.Alter = [](size_t Number, impact::Run &Done) {
    Done.Behaviours[0].Second = Number == 250 ? 3 : 2;
  };
  auto Explorer = searchOn(Runner);
  EXPECT_EQ(*Explorer->run({.UntilSaturated = true}), StopReason::Saturated);
  EXPECT_EQ(Explorer->runs(), 550U);
  EXPECT_EQ(Explorer->coverage().behaviours(), 2U);
  EXPECT_EQ(Explorer->coverage().lastNewRun(), 250U);
}

TEST(Search, ShardsShareNoSeed) {
  std::set<uint64_t> Seeds;
  for (unsigned Shard = 0; Shard < 3; ++Shard) {
    FakeExecutor Runner;
    auto Explorer = searchOn(Runner, {.Shard = Shard, .Shards = 3});
    ASSERT_TRUE(Explorer->run({.Runs = 100}).ok());
    std::vector<uint64_t> Own = Runner.seeds();
    for (uint64_t Seed : std::set(Own.begin(), Own.end()))
      EXPECT_TRUE(Seeds.insert(Seed).second);
  }
}

TEST(Search, ASuggestedPlanOutlastsAFindingBeforeIt) {
  FakeExecutor Runner;
  Runner.Subject.Jobs = 2;
  Runner.Alter = [](size_t Number, impact::Run &Done) {
    if (Number == 6)
      Done.Findings.push_back({format::FindingKind::Crash, {}, "", 0});
  };
  auto Explorer = searchOn(Runner);
  ASSERT_TRUE(Explorer->run({.Runs = 5}).ok());
  for (uint64_t Seed : {101, 102}) {
    Plan Suggested;
    Suggested.Options.RandomSeed = Seed;
    Explorer->suggest(Suggested);
  }
  EXPECT_EQ(*Explorer->run({.Runs = 50}), StopReason::Finding);
  ASSERT_TRUE(Explorer->step().ok());
  EXPECT_EQ(Runner.seeds()[5], 101U);
  EXPECT_EQ(Runner.seeds()[6], 102U);
  EXPECT_EQ(Explorer->failures().at(0).RunNumber, 6U);
}

TEST(Search, SaysWhereTwoRunsOfOnePlanPart) {
  FakeExecutor Runner;
  Runner.Alter = [](size_t Number, impact::Run &Done) {
    Done.Summary.ScheduleHash = Number;
    Done.Events[1].Where = 2 + Number % 2;
  };
  auto Explorer = searchOn(Runner);
  ASSERT_TRUE(Explorer->run({.Runs = 10}).ok());
  EXPECT_THAT(Explorer->warnings(),
              testing::ElementsAre(HasSubstr("They part at event 2")));
}

TEST(Search, RefusesAStrategyThatItCannotUse) {
  FakeExecutor Runner;
  EXPECT_THAT(Search::create(Runner, {.Strategy = "hodl"}).status().ToString(),
              HasSubstr("did you mean 'hold'"));
  SearchOptions Native{.Strategy = "pct",
                       .Runtime =
                           RuntimeOptions::fromText({{"mode", "native"}})};
  EXPECT_THAT(Search::create(Runner, Native).status().ToString(),
              HasSubstr("needs serial mode"));
}

/// Each thread takes its locks in order, and then releases them all.
size_t countCycles(const std::vector<std::vector<uint64_t>> &Threads) {
  Run Done;
  Done.Contexts.resize(1);
  for (uint32_t Thread = 0; Thread < Threads.size(); ++Thread) {
    Done.Threads.push_back({Thread + 1, 0, 0, 0, 0, {}});
    for (Action What : {Action::Lock, Action::Unlock})
      for (uint64_t Lock : Threads[Thread])
        Done.Events.push_back({Lock, 0, 0, 0, 0, Thread, 0, What, 0, 0});
  }
  return search::findLockCycles(viewOf(Done)).size();
}

TEST(LockCycles, NeedOppositeOrdersAndNoCommonLock) {
  EXPECT_EQ(countCycles({{1, 2}, {2, 1}}), 1U);
  EXPECT_EQ(countCycles({{1, 2}, {2, 3}, {3, 1}}), 1U);
  EXPECT_EQ(countCycles({{1, 2}, {1, 2}}), 0U);
  EXPECT_EQ(countCycles({{9, 1, 2}, {9, 2, 1}}), 0U);
}

/// One thread read-locks a lock `Depth` times, and later another writes it.
size_t countCyclesWithWriter(int Depth, uint32_t Argument) {
  Run Done;
  Done.Contexts.resize(1);
  Done.Threads = {{1, 0, 0, 0, 0, {}}, {2, 0, 0, 0, 0, {}}};
  for (Action What : {Action::LockShared, Action::UnlockShared})
    for (int Count = 0; Count < Depth; ++Count)
      Done.Events.push_back({8, 0, 0, 0, 0, 0, Argument, What, 0, 0});
  Done.Events.push_back({8, 0, 0, 0, 0, 1, Argument, Action::Lock, 0, 0});
  auto Cycles = search::findLockCycles(viewOf(Done));
  for (const search::LockCycle &Each : Cycles) {
    EXPECT_EQ(Each.Writers, 1U);
    EXPECT_EQ(Each.Places[0].Thread, 2U);
  }
  return Cycles.size();
}

TEST(LockCycles, PassThroughTheQueueOfALockThatPrefersWriters) {
  EXPECT_EQ(countCyclesWithWriter(2, format::Event::PrefersWriters), 1U);
  EXPECT_EQ(countCyclesWithWriter(1, format::Event::PrefersWriters), 0U);
  EXPECT_EQ(countCyclesWithWriter(2, 0), 0U);
}

} // namespace
} // namespace impact

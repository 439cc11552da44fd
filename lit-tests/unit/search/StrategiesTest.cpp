// What each strategy plans, given made-up runs.
#include "Traces.h"
#include "policy/search/Strategy.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <map>
#include <memory>
#include <set>

namespace impact::search {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::UnorderedElementsAre;

class StrategyUnderTest {
public:
  explicit StrategyUnderTest(Strategy *Made,
                             const SourceIndex *Source = nullptr)
      : Known(Source), Tested(Made) {}

  void show(const TraceBuilder &Trace) {
    Known.readSummary(Trace.view());
    Known.studyTrace(Trace.view());
    Tested->study(Trace.view(), nullptr);
  }
  bool proposes(Plan Next = {}) { return Tested->propose(Known, Random, Next); }
  Plan next() {
    Plan Next;
    EXPECT_TRUE(Tested->propose(Known, Random, Next));
    return Next;
  }
  bool hasUntriedPlans() const { return Tested->hasUntriedPlans(Known); }

  Knowledge Known;

private:
  std::unique_ptr<Strategy> Tested;
  RandomSource Random{1};
};

template <typename T> std::vector<T> copyOf(View<T> Items) {
  return {Items.begin(), Items.end()};
}

/// Each hold as "context key/thread name/occurrence".
std::vector<std::string> heldPlaces(const Plan &Next) {
  std::vector<std::string> Places;
  for (const format::Hold &Each : Next.Holds)
    Places.push_back(std::to_string(Each.At.Where) + "/" +
                     std::to_string(Each.At.Thread) + "/" +
                     std::to_string(Each.At.Occurrence));
  return Places;
}

/// Whether the context 1, which only loads, becomes a conflict point.
bool loadCompetes(const TraceBuilder &Trace) {
  ConflictPoints Found;
  Found.learn(Trace.view());
  return std::any_of(Found.points().begin(), Found.points().end(),
                     [](const ConflictPoint &Each) { return Each.Key == 100; });
}

TEST(ConflictPoints, NeedAConflictThatCreationAndJoinLeaveOpen) {
  using format::Action;
  EXPECT_TRUE(loadCompetes(TraceBuilder().load(0, 1).store(1, 2)));
  EXPECT_FALSE(loadCompetes(TraceBuilder().load(0, 1).store(0, 2)));
  EXPECT_FALSE(loadCompetes(TraceBuilder().load(0, 1).load(1, 2)));
  EXPECT_FALSE(loadCompetes(TraceBuilder().load(0, 1).store(1, 2, 128)));
  EXPECT_FALSE(loadCompetes(TraceBuilder()
                                .load(0, 1)
                                .add(0, Action::Create, 1, 3)
                                .store(1, 2)
                                .add(1, Action::Finish, 1, 4)
                                .add(0, Action::Join, 1, 5)
                                .load(0, 1)));
}

TEST(HoldStrategy, FirstHoldsAllThreadsAtEachPoint) {
  StrategyUnderTest Hold(makeHoldStrategy());
  EXPECT_FALSE(Hold.proposes());
  Hold.show(TraceBuilder().store(0, 1).store(1, 2).load(1, 3, 128));
  EXPECT_TRUE(Hold.hasUntriedPlans());
  std::vector<std::vector<std::string>> Plans{heldPlaces(Hold.next()),
                                              heldPlaces(Hold.next())};
  EXPECT_THAT(Plans, UnorderedElementsAre(ElementsAre("100/0/0"),
                                          ElementsAre("200/0/0")));
  EXPECT_FALSE(Hold.hasUntriedPlans());
}

TEST(HoldStrategy, LaterHoldsEachVisitAndDelaysItsCompetitor) {
  StrategyUnderTest Hold(makeHoldStrategy());
  Hold.show(TraceBuilder().store(0, 1).store(0, 1).store(0, 1).store(1, 2));
  std::set<uint32_t> Occurrences;
  for (int Round = 0; Round < 50; ++Round) {
    Plan Next = Hold.next();
    if (Next.Holds.size() != 2 || Next.Holds[1].At.Where != 100)
      continue;
    const format::Hold &Competitor = Next.Holds[0], &Main = Next.Holds[1];
    EXPECT_EQ(Main.At.Thread, 10U);
    EXPECT_EQ(Competitor.At.Thread, 11U);
    EXPECT_EQ(Competitor.Until.Occurrence, Main.At.Occurrence);
    EXPECT_LT(Competitor.Rank, Main.Rank);
    Occurrences.insert(Main.At.Occurrence);
  }
  EXPECT_THAT(Occurrences, ElementsAre(1, 2, 3));
}

TEST(HoldStrategy, PrefersThePointsInFocusAndTheirCompetitors) {
  struct FocusOnFirst final : SourceIndex {
    void listUsesOfSameVariable(uint64_t, Vector<uint64_t> &) const override {}
    bool inFocus(format::ContextKey Key) const override { return Key == 100; }
  } Source;
  StrategyUnderTest Hold(makeHoldStrategy(), &Source);
  Hold.show(
      TraceBuilder().store(0, 1).store(1, 2).store(0, 3, 8).store(1, 4, 8));
  std::map<format::ContextKey, int> Turns;
  for (int Round = 0; Round < 140; ++Round)
    for (const format::Hold &Each : Hold.next().Holds)
      if (Each.Rank == 1) {
        ++Turns[Each.At.Where];
        break;
      }
  EXPECT_NEAR(Turns[100], 80, 2);
  EXPECT_NEAR(Turns[200], 40, 2);
  EXPECT_NEAR(Turns[300], 10, 2);
}

TEST(LeadStrategy, TriesALockCycleInFourWays) {
  StrategyUnderTest Leads(makeLeadStrategy());
  Leads.show(TraceBuilder().nest(0, 8, 16, 1).nest(1, 8, 16, 3));
  EXPECT_FALSE(Leads.proposes());

  TraceBuilder Cycle = TraceBuilder().nest(0, 8, 16, 1).nest(1, 16, 8, 3);
  Leads.show(Cycle);
  EXPECT_TRUE(Leads.hasUntriedPlans());
  EXPECT_THAT(heldPlaces(Leads.next()), ElementsAre("200/10/1", "400/11/1"));
  EXPECT_THAT(heldPlaces(Leads.next()), ElementsAre("200/0/0", "400/0/0"));
  EXPECT_EQ(Leads.next().Holds.size(), 1U);
  EXPECT_EQ(Leads.next().Holds.size(), 1U);
  Leads.show(Cycle);
  EXPECT_FALSE(Leads.hasUntriedPlans());
  EXPECT_FALSE(Leads.proposes());
}

TEST(LeadStrategy, GathersTheThreadsOfARaceThatWouldBeReported) {
  TraceBuilder Racy;
  Racy.Done.Races = {{1, 2}, {3, 4, /*Suppressed=*/1}};
  StrategyUnderTest Leads(makeLeadStrategy());
  Leads.show(Racy);
  EXPECT_THAT(copyOf(Leads.Known.racySites()),
              ElementsAre(1001, 1002, 1003, 1004));
  for (int Attempt = 0; Attempt < 2; ++Attempt)
    EXPECT_THAT(heldPlaces(Leads.next()), ElementsAre("100/0/0", "200/0/0"));

  StrategyUnderTest WithoutDetector(makeLeadStrategy());
  WithoutDetector.show(Racy);
  Plan Undetected;
  Undetected.DetectsRaces = false;
  EXPECT_FALSE(WithoutDetector.proposes(std::move(Undetected)));
}

TEST(RandomStrategy, VariesHowOftenItSwitches) {
  StrategyUnderTest Walk(makeRandomStrategy());
  std::set<uint64_t> Rates;
  for (int Round = 0; Round < 40; ++Round) {
    Plan Next = Walk.next();
    EXPECT_TRUE(Next.HasPicker && Next.Picker == PickerKind::Random);
    Rates.insert(Next.SwitchRate);
  }
  EXPECT_THAT(Rates, ElementsAre(50, 300, 1000));
}

TEST(PctStrategy, VariesTheDepthAndFitsTheLengthOfTheRuns) {
  StrategyUnderTest Pct(makePctStrategy());
  Pct.show(TraceBuilder().store(0, 1).store(0, 1).store(1, 2));
  std::set<uint64_t> Depths;
  for (int Round = 0; Round < 40; ++Round) {
    Plan Next = Pct.next();
    EXPECT_EQ(Next.Picker, PickerKind::Pct);
    EXPECT_EQ(Next.PctSteps, 4U);
    Depths.insert(Next.PctDepth);
  }
  EXPECT_THAT(Depths, ElementsAre(2, 3, 4, 6));
}

TEST(PosStrategy, OnlyChoosesItsPicker) {
  Plan Next = StrategyUnderTest(makePosStrategy()).next();
  EXPECT_EQ(Next.Picker, PickerKind::Pos);
  EXPECT_THAT(heldPlaces(Next), IsEmpty());
}

TEST(SwapStrategy, ScriptsTheRunWithItsRaceReversed) {
  StrategyUnderTest Swap(makeSwapStrategy());
  Swap.show(TraceBuilder().store(0, 1).store(1, 2));
  ScriptView Script = Swap.next().Script;
  ASSERT_EQ(Script.Steps.size(), 2U);
  EXPECT_EQ(Script.Steps[0].Where, 100U);
  EXPECT_EQ(Script.Steps[0].PrerequisiteCount, 1U);
  EXPECT_EQ(Script.Steps[1].PrerequisiteCount, 0U);
  EXPECT_THAT(copyOf(Script.Prerequisites), ElementsAre(1));
}

TEST(SwapStrategy, LeavesOutFailedRunsAndRacesThatSpanASleep) {
  StrategyUnderTest Swap(makeSwapStrategy());
  TraceBuilder Failed = TraceBuilder().store(0, 1).store(1, 2);
  Failed.Done.Findings.push_back({format::FindingKind::Crash, {}, "", 0});
  Swap.show(Failed);
  EXPECT_FALSE(Swap.proposes());
  TraceBuilder Slept =
      TraceBuilder().store(0, 1).add(1, format::Action::Wake, 0, 3).store(1, 2);
  Slept.Done.Events[1].Flags = format::Event::Failed;
  Swap.show(Slept);
  EXPECT_FALSE(Swap.proposes());
}

TEST(SwapStrategy, ScriptsOnlyTheStartOfALongRun) {
  StrategyUnderTest Swap(makeSwapStrategy());
  TraceBuilder Long;
  for (int Round = 0; Round < 80000; ++Round)
    Long.store(0, 1).store(1, 2);
  Swap.show(Long);
  EXPECT_EQ(Swap.next().Script.Steps.size(), ShortRunSteps + 2500);
}

/// The contexts of a script's steps, in the order that it asks for.
std::vector<uint64_t> contextsInOrder(ScriptView Script) {
  std::vector<uint64_t> Keys(Script.Steps.size());
  for (const format::ScriptStep &Each : Script.Steps)
    Keys.at(Each.Position) = Each.Where;
  return Keys;
}

TEST(MeetStrategy, RepeatsTheRunAndThenDelaysTheEarlierAccess) {
  constexpr uint64_t Variable = 128;
  StrategyUnderTest Meet(makeMeetStrategy());
  TraceBuilder Predicting = TraceBuilder().store(0, 1).load(0, 2).store(1, 3);
  Predicting.Done.Races.push_back({4, 5});
  Meet.show(Predicting);
  EXPECT_THAT(contextsInOrder(Meet.next().Script), ElementsAre(100, 200, 300));
  EXPECT_FALSE(Meet.proposes());

  TraceBuilder Repeated = TraceBuilder()
                              .store(0, 1)
                              .add(0, format::Action::Write, Variable, 4)
                              .load(0, 2)
                              .store(1, 3)
                              .add(1, format::Action::Write, Variable, 5);
  Repeated.Done.Races = Predicting.Done.Races;
  Meet.show(Repeated);
  EXPECT_THAT(contextsInOrder(Meet.next().Script),
              ElementsAre(100, 300, 500, 400));
  Meet.show(Repeated);
  EXPECT_FALSE(Meet.proposes());
}

TEST(NoiseStrategy, SleepsRarelyInALongRun) {
  StrategyUnderTest Noise(makeNoiseStrategy());
  TraceBuilder Long;
  Long.Done.Summary.Steps = 1000000;
  Noise.show(Long);
  std::set<std::string> Kinds;
  for (int Round = 0; Round < 40; ++Round) {
    std::string Text = Noise.next().Noise;
    EXPECT_THAT(Text, testing::MatchesRegex("rs-sleep/1/.*s|rs-yield/.*/5"));
    Kinds.insert(Text.substr(0, Text.find('/')));
  }
  EXPECT_THAT(Kinds, ElementsAre("rs-sleep", "rs-yield"));
}

} // namespace
} // namespace impact::search

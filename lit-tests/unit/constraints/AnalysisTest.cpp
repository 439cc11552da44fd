#include "constraints/Analysis.h"
#include "constraints/Grouping.h"
#include "constraints/Script.h"

#include <gmock/gmock.h>

namespace impact {
namespace {

using format::Action;
using testing::ElementsAre;
using testing::IsEmpty;

constexpr uint64_t Mutex = 64, Barrier = 128, Variable = 256, Second = 512;

format::Event did(uint32_t Thread, Action What, uint64_t Object) {
  return {Object, 0, 0, 0, 0, Thread, What <= Action::Free ? 4U : 0,
          What,   0, 0};
}

TEST(Analysis, AnOrderedAcquisitionOrdersItsRelease) {
  std::vector Events{
      did(0, Action::Lock, Mutex),     did(0, Action::Create, 1),
      did(0, Action::Write, Variable), did(0, Action::Unlock, Mutex),
      did(1, Action::Lock, Mutex),     did(1, Action::Read, Variable)};
  EXPECT_THAT(analyse(Events).Races, IsEmpty());
  // Started before the lock is taken, the other thread could have had it first.
  std::swap(Events[0], Events[1]);
  EXPECT_THAT(analyse(Events).Races, ElementsAre(Constraint{3, 4}));
}

TEST(Analysis, ABarrierOrdersWhatCameBeforeIt) {
  std::vector<format::Event> Events{did(1, Action::Write, Variable)};
  for (Action What : {Action::Arrive, Action::Leave})
    for (uint32_t Thread : {0, 1, 2})
      Events.push_back(did(Thread, What, Barrier));
  Events.push_back(did(2, Action::Read, Variable));
  Analysis Found = analyse(Events);
  EXPECT_EQ(Found.Dependencies, Found.Unsynchronised + 1);
  for (Constraint Race : Found.Races)
    EXPECT_EQ(Events[Race.After].What, Action::Arrive);
}

TEST(Analysis, AnExitRacesWithTheThreadsThatLive) {
  std::vector Events{did(0, Action::Create, 1), did(1, Action::Write, Variable),
                     did(0, Action::Exit, 0), did(1, Action::Write, Variable)};
  EXPECT_THAT(analyse(Events).Races,
              ElementsAre(Constraint{1, 2}, Constraint{2, 3}));
}

TEST(Analysis, OneFalseDependencyReplacesTwoRaces) {
  std::vector Events{
      did(0, Action::Write, Variable), did(0, Action::Write, Second),
      did(1, Action::Read, Variable), did(1, Action::Read, Second)};
  Analysis Found = analyse(Events);
  EXPECT_THAT(Found.Races, ElementsAre(Constraint{0, 2}, Constraint{1, 3}));
  EXPECT_THAT(controlConstraints(Events, Found), ElementsAre(Constraint{1, 2}));
}

TEST(Analysis, SwappingALockReversesWholeSections) {
  std::vector<format::Event> Events;
  for (uint32_t Thread : {0, 1, 2})
    for (Action What : {Action::Lock, Action::Unlock})
      Events.push_back(did(Thread, What, Mutex));
  EXPECT_THAT(
      swapRace(Events, analyse(Events), {1, 2}),
      ElementsAre(Constraint{3, 0}, Constraint{3, 4}, Constraint{1, 4}));
}

TEST(Grouping, AConditionWaitIsOneStepThoughOthersRunMeanwhile) {
  std::vector Events{
      did(0, Action::Wait, Variable), did(0, Action::Unlock, Mutex),
      did(1, Action::Lock, Mutex),    did(1, Action::Unlock, Mutex),
      did(0, Action::Wake, Variable), did(0, Action::Lock, Mutex)};
  EXPECT_THAT(groupEvents(Events),
              ElementsAre(testing::FieldsAre(0, 5, 4, "condition wait"),
                          testing::FieldsAre(2, 3, 2, "critical section")));
}

TEST(Script, ATotalOrderLinksEachChangeOfThread) {
  impact::Run Done;
  Done.Contexts.resize(1);
  Done.Threads = {{7, 0, 0, 0, 0, {}}, {9, 0, 0, 0, 0, {}}};
  for (uint32_t Thread : {0, 1, 1, 0})
    Done.Events.push_back(did(Thread, Action::Write, Variable));
  Script Made = totalOrderScript(Done);
  EXPECT_THAT(Made.Threads, ElementsAre(testing::FieldsAre(7, 0, 2),
                                        testing::FieldsAre(9, 2, 2)));
  auto Needs = [&](size_t Step) {
    return std::span<const uint32_t>(Made.Prerequisites)
        .subspan(Made.Steps[Step].FirstPrerequisite,
                 Made.Steps[Step].PrerequisiteCount);
  };
  EXPECT_TRUE(Needs(0).empty() && Needs(3).empty());
  EXPECT_EQ(Needs(1).front(), 3U);
  EXPECT_EQ(Needs(2).front(), 0U);
}

} // namespace
} // namespace impact

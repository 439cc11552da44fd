// Checks the analysis against its definitions, computed the slow way.
#include "RandomTrace.h"
#include "constraints/Analysis.h"
#include "constraints/Dependencies.h"
#include "model/Conflict.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace impact {
namespace {

using format::Action;
using format::Event;

/// A transitive relation on up to 64 events: a bit for each earlier one.
struct Relation {
  std::vector<uint64_t> Earlier;

  bool has(uint32_t Before, uint32_t After) const {
    return (Earlier[After] >> Before & 1) != 0;
  }
  void add(uint32_t Before, uint32_t After) {
    uint64_t Gained = Earlier[Before] | uint64_t{1} << Before;
    for (uint32_t Each = 0; Each < Earlier.size(); ++Each)
      if (Each == After || has(After, Each))
        Earlier[Each] |= Gained;
  }
  Relation with(const Constraints &More) const {
    Relation Result = *this;
    for (Constraint Each : More)
      Result.add(Each.Before, Each.After);
    return Result;
  }
  bool operator==(const Relation &) const = default;
};

template <typename Test> Constraints pairsWhere(Trace Events, Test Holds) {
  Constraints Pairs;
  for (uint32_t After = 0; After < Events.size(); ++After)
    for (uint32_t Before = After; Before-- > 0;)
      if (Holds(Before, After))
        Pairs.push_back({Before, After});
  return Pairs;
}

Relation programOrder(Trace Events) {
  return Relation{std::vector<uint64_t>(Events.size())}.with(
      pairsWhere(Events, [&](uint32_t Before, uint32_t After) {
        return Events[Before].Thread == Events[After].Thread;
      }));
}

Relation happensBefore(Trace Events) {
  Relation Order = programOrder(Events).with(
      pairsWhere(Events, [&](uint32_t Before, uint32_t After) {
        const Event &From = Events[Before], &To = Events[After];
        return (From.What == Action::Create && From.Object == To.Thread) ||
               (To.What == Action::Join && To.Object == From.Thread) ||
               (To.What == Action::Wake && To.Argument == Before + 1);
      }));
  std::vector<uint32_t> Partner = pairLockEvents(Events);
  for (Relation Last; !(Last == Order);) {
    Last = Order;
    for (auto [Before, After] : pairsWhere(Events, [&](auto One, auto Other) {
           return acquiresLock(Events[One]) && Events[Other].Flags == 0 &&
                  acquiresLock(Events[Other]) &&
                  Events[One].Object == Events[Other].Object &&
                  Order.has(One, Other);
         }))
      Order.add(Partner[Before], After);
  }
  return Order;
}

class BruteForce : public testing::Test {
protected:
  template <typename Check> void forEachTrace(Check Verify) {
    for (uint64_t Seed = 1; Seed <= 400 && !HasFailure(); ++Seed) {
      SCOPED_TRACE(testing::Message() << "seed " << Seed);
      Events = RandomTrace(Seed, 2 + Seed % 4, 12).make(20 + Seed % 36);
      Found = analyse(Events);
      Given = happensBefore(Events);
      Conflicting = pairsWhere(Events, [&](uint32_t Before, uint32_t After) {
        return rt::conflict(Events[Before], Events[After]);
      });
      Verify();
    }
  }

  /// Those of the list that the rest of it does not imply.
  Constraints irreducible(const Constraints &List) const {
    Relation Whole = Given.with(List);
    Constraints Needed;
    for (Constraint Each : List) {
      bool Implied = Given.has(Each.Before, Each.After);
      for (uint32_t Via = Each.Before + 1; Via < Each.After; ++Via)
        Implied |= Whole.has(Each.Before, Via) && Whole.has(Via, Each.After);
      if (!Implied)
        Needed.push_back(Each);
    }
    return Needed;
  }

  std::vector<Event> Events;
  Analysis Found;
  Relation Given;
  Constraints Conflicting;
};

TEST_F(BruteForce, HappensBeforeIsExact) {
  forEachTrace([&] {
    EXPECT_EQ(programOrder(Events).with(Found.Synchronising), Given);
  });
}

TEST_F(BruteForce, RacesAreTheConflictsThatNothingDominates) {
  size_t Total = 0;
  forEachTrace([&] {
    EXPECT_EQ(Found.Races, irreducible(Conflicting));
    Total += Found.Races.size();
  });
  EXPECT_GT(Total, 1000U);
}

TEST_F(BruteForce, ControlConstraintsOrderEveryConflictWithNoneToSpare) {
  size_t Saved = 0;
  forEachTrace([&] {
    Constraints Control = controlConstraints(Events, Found);
    Relation Enforced = Given.with(Control);
    for (Constraint Each : Conflicting)
      EXPECT_TRUE(Enforced.has(Each.Before, Each.After));
    for (Constraint Each : Control)
      EXPECT_LT(Each.Before, Each.After);
    EXPECT_EQ(Control, irreducible(Control));
    ASSERT_LE(Control.size(), Found.Races.size());
    Saved += Found.Races.size() - Control.size();
  });
  EXPECT_GT(Saved, 0U) << "no false dependency was ever used";
}

TEST_F(BruteForce, ASwapReversesOneRaceAndRepairsTheRest) {
  forEachTrace([&] {
    for (Constraint Race : Found.Races) {
      if (!format::isPlainAccess(Events[Race.Before].What))
        continue;
      Relation Swapped = Given.with(swapRace(Events, Found, Race));
      EXPECT_TRUE(Swapped.has(Race.After, Race.Before));
      for (uint32_t Each = 0; Each < Events.size(); ++Each)
        ASSERT_FALSE(Swapped.has(Each, Each)) << "a cycle";
      for (Constraint Each : Conflicting)
        EXPECT_TRUE(Each == Race || Swapped.has(Each.Before, Each.After));
    }
  });
}

} // namespace
} // namespace impact

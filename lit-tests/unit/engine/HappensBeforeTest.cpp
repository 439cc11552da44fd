// Vector clocks, and which events make one task's past part of another's.
#include "model/order/HappensBefore.h"

#include "model/Conflict.h"

#include <gtest/gtest.h>

namespace impact::rt::test {
namespace {

using format::MemoryOrder;

TEST(VectorClock, AJoinTakesTheLaterEpochOfEachSlot) {
  VectorClock Narrow, Wide;
  Narrow.set(Slot{0}, 5);
  Narrow.set(Slot{1}, 2);
  Wide.set(Slot{1}, 7);
  Wide.set(Slot{9}, 3);
  Narrow.join(Wide);
  EXPECT_EQ(Narrow.get(Slot{0}), 5U);
  EXPECT_EQ(Narrow.get(Slot{1}), 7U);
  EXPECT_EQ(Narrow.get(Slot{9}), 3U);
  EXPECT_EQ(Narrow.get(Slot{500}), 0U);
}

TEST(VectorClock, NothingSurvivesAnAssignmentOrAClear) {
  VectorClock Wide, Narrow;
  Wide.set(Slot{9}, 3);
  Narrow.set(Slot{0}, 1);
  Wide.assign(Narrow);
  EXPECT_EQ(Wide.get(Slot{9}), 0U);
  Wide.clear();
  Wide.set(Slot{10}, 1);
  EXPECT_EQ(Wide.get(Slot{0}), 0U);
  EXPECT_EQ(Wide.get(Slot{9}), 0U);
}

/// Three tasks that know nothing of each other, and one object.
struct HappensBefore : ::testing::Test {
  static void SetUpTestSuite() { startOrder(); }
  void SetUp() override {
    for (uint32_t Index = 0; Index < 3; ++Index) {
      All[Index].Index = All[Index].Row = Index;
      inheritOrder(All[Index], nullptr);
    }
    Before = Writer.Clock.get(Writer.ClockSlot);
  }

  void perform(Task &Who, Action What,
               MemoryOrder Order = MemoryOrder::Sequential, uint8_t Flags = 0) {
    Operation Step = makeOperation(What);
    Step.Sync = &Object;
    Step.Order = Order;
    Step.Flags = Flags;
    acquireOrder(Who, Step);
    releaseOrder(Who, Step);
    if (What == Action::AtomicStore || What == Action::AtomicUpdate)
      Object.Latest.Thread = Who.Index;
  }
  /// Whether what the writer did at first happens before what the reader does now.
  bool isOrdered() const {
    return Reader.Clock.get(Writer.ClockSlot) >= Before;
  }

  Task All[3] = {};
  Task &Writer = All[0], &Reader = All[1], &Third = All[2];
  SyncObject Object{};
  Epoch Before = 0;
};

TEST_F(HappensBefore, AnUnlockOrdersTheNextLockButNoFailedTry) {
  perform(Writer, Action::Unlock);
  perform(Reader, Action::Lock, {}, Event::Try | Event::Failed);
  EXPECT_FALSE(isOrdered());
  perform(Reader, Action::Lock);
  EXPECT_TRUE(isOrdered());
  EXPECT_LT(Reader.Clock.get(Writer.ClockSlot),
            Writer.Clock.get(Writer.ClockSlot));
}

TEST_F(HappensBefore, ReadLocksOrderOnlyALaterWriteLock) {
  perform(Writer, Action::UnlockShared);
  perform(Reader, Action::LockShared);
  EXPECT_FALSE(isOrdered());
  perform(Reader, Action::Lock);
  EXPECT_TRUE(isOrdered());
}

TEST_F(HappensBefore, AtomicsNeedBothAReleaseAndAnAcquire) {
  perform(Writer, Action::AtomicStore, MemoryOrder::Relaxed);
  perform(Reader, Action::AtomicLoad, MemoryOrder::Acquire);
  perform(Writer, Action::AtomicStore, MemoryOrder::Release);
  perform(Reader, Action::AtomicLoad, MemoryOrder::Relaxed);
  EXPECT_FALSE(isOrdered());
  perform(Reader, Action::AtomicLoad, MemoryOrder::Acquire);
  EXPECT_TRUE(isOrdered());
}

TEST_F(HappensBefore, FencesOrderRelaxedAtomics) {
  perform(Writer, Action::Fence, MemoryOrder::Release);
  perform(Writer, Action::AtomicStore, MemoryOrder::Relaxed);
  perform(Reader, Action::AtomicLoad, MemoryOrder::Relaxed);
  EXPECT_FALSE(isOrdered());
  perform(Reader, Action::Fence, MemoryOrder::Acquire);
  EXPECT_TRUE(isOrdered());
}

TEST_F(HappensBefore, AnotherTasksUpdateContinuesAReleaseSequence) {
  perform(Writer, Action::AtomicStore, MemoryOrder::Release);
  perform(Third, Action::AtomicUpdate, MemoryOrder::Relaxed);
  perform(Reader, Action::AtomicLoad, MemoryOrder::Acquire);
  EXPECT_TRUE(isOrdered());
}

TEST_F(HappensBefore, AnotherTasksStoreEndsAReleaseSequence) {
  perform(Writer, Action::AtomicStore, MemoryOrder::Release);
  perform(Third, Action::AtomicStore, MemoryOrder::Relaxed);
  perform(Reader, Action::AtomicLoad, MemoryOrder::Acquire);
  EXPECT_FALSE(isOrdered());
}

TEST(Conflict, NeedsACommonByteAndAModification) {
  auto At = [](Action What, uint64_t Object, uint32_t Size = 0) {
    return Event{.Object = Object, .Argument = Size, .What = What};
  };
  EXPECT_TRUE(conflict(At(Action::Write, 100, 8), At(Action::Read, 107, 1)));
  EXPECT_FALSE(conflict(At(Action::Write, 100, 8), At(Action::Read, 108, 1)));
  EXPECT_FALSE(
      conflict(At(Action::AtomicLoad, 100, 8), At(Action::Read, 100, 8)));
  EXPECT_FALSE(
      conflict(At(Action::LockShared, 100), At(Action::LockShared, 100)));
  EXPECT_TRUE(conflict(At(Action::Lock, 104), At(Action::Free, 100, 40)));
  EXPECT_TRUE(conflict(At(Action::Read, 100, 1), At(Action::Exit, 0)));
}

} // namespace
} // namespace impact::rt::test

#include "impact/baseline/BloomSet.h"

#include <gtest/gtest.h>

#include <thread>
#include <vector>

namespace impact::baseline {
namespace {

struct OwnedSet {
  explicit OwnedSet(BloomShape Shape)
      : Words(Shape.Words), Set(Words.data(), Shape) {}
  void fill(uint64_t From, uint64_t To) {
    for (uint64_t Hash = From; Hash < To; ++Hash)
      Set.insert(Hash);
  }
  double shareOf(uint64_t From, uint64_t To) const {
    double Found = 0;
    for (uint64_t Hash = From; Hash < To; ++Hash)
      Found += Set.contains(Hash);
    return Found / static_cast<double>(To - From);
  }
  std::vector<uint64_t> Words;
  BloomSet Set;
};

TEST(BloomSet, KeepsItsRateAtCapacityAndWarnsBeyond) {
  // Just under a power of two of bits, so that rounding up gives no slack.
  constexpr uint64_t Capacity = 12'900, Unseen = 1'000'000;
  OwnedSet States(BloomShape::sizedFor(Capacity, 128));
  States.fill(0, Capacity);
  EXPECT_EQ(States.shareOf(0, Capacity), 1);
  double Measured = States.shareOf(Unseen, Unseen + 100'000);
  EXPECT_NEAR(Measured, 1.0 / 128, 0.001);
  EXPECT_NEAR(States.Set.falsePositiveRate(), Measured, 0.001);
  EXPECT_FALSE(States.Set.tooFull());

  States.fill(Capacity, Capacity * 3 / 2);
  EXPECT_TRUE(States.Set.tooFull());
}

TEST(BloomSet, SaysWhetherAHashIsNew) {
  OwnedSet States(BloomShape::sizedFor(100, 1000));
  EXPECT_FALSE(States.Set.contains(7));
  EXPECT_TRUE(States.Set.insert(7));
  EXPECT_FALSE(States.Set.insert(7));
  EXPECT_FALSE(BloomSet().contains(7));
}

TEST(BloomSet, FoldsALargerSetWithoutLoss) {
  OwnedSet Large(BloomShape::sizedFor(50'000, 10'000));
  OwnedSet Small(BloomShape::sizedFor(2'000, 100));
  Large.fill(0, 1000);
  Small.Set.absorb(Large.Set);
  EXPECT_EQ(Small.shareOf(0, 1000), 1);
  EXPECT_LT(Small.shareOf(1000, 11'000), 0.01);
}

TEST(BloomSet, LosesNothingUnderContention) {
  constexpr uint64_t Each = 20'000, Threads = 4;
  BloomShape Shape = BloomShape::sizedFor(Each * Threads, 100);
  OwnedSet Shared(Shape), Alone(Shape);
  std::vector<std::thread> Adders;
  Adders.reserve(Threads);
  for (uint64_t Index = 0; Index < Threads; ++Index)
    Adders.emplace_back(
        [&, Index] { Shared.fill(Index * Each, (Index + 1) * Each); });
  for (std::thread &Adder : Adders)
    Adder.join();
  Alone.fill(0, Each * Threads);
  EXPECT_EQ(Shared.Words, Alone.Words);
}

} // namespace
} // namespace impact::baseline

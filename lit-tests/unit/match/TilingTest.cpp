#include "match/Tiling.h"

#include <gtest/gtest.h>

#include <random>
#include <string>

namespace impact {
namespace {

std::vector<uint64_t> tokens(const std::string &Letters) {
  return {Letters.begin(), Letters.end()};
}

/// For each old letter the index of its partner, or '-'; then which moved.
std::string tile(const std::string &Before, const std::string &After,
                 size_t ShortestMove = 1) {
  Tiling Tiles(Before.size(), After.size());
  Tiles.extend({tokens(Before), tokens(After)}, ShortestMove);
  std::string Partners, Moved;
  for (size_t Index = 0; Index < Before.size(); ++Index) {
    int Partner = Tiles.partner(Old, Index);
    Partners +=
        Partner == Tiling::Unpaired ? '-' : static_cast<char>('0' + Partner);
    if (Tiles.moved()[Index])
      Moved += Before[Index];
  }
  return Partners + " " + Moved;
}

TEST(Tiling, FindsInsertionsAndRemovals) {
  EXPECT_EQ(tile("abcd", "abxd"), "01-3 ");
  EXPECT_EQ(tile("", "ab"), " ");
  EXPECT_EQ(tile("aaa", "aaa"), "012 ");
}

TEST(Tiling, MovesTheSmallerBlock) {
  EXPECT_EQ(tile("abcdef", "efabcd"), "234501 ef");
}

TEST(Tiling, TellsLookAlikesByTheirNeighbours) {
  // The first of two critical sections is gone, or one is put ahead.
  EXPECT_EQ(tile("LaULbU", "LbU"), "---012 ");
  EXPECT_EQ(tile("LbU", "LaULbU"), "345 ");
}

TEST(Tiling, LeavesShortRunsThatWouldHaveToMove) {
  EXPECT_EQ(tile("xabcdef", "abcxdef", 2), "-012456 ");
  EXPECT_EQ(tile("xabcdef", "abcxdef", 1), "3012456 x");
}

TEST(Tiling, PairsAllThatBothHaveAndNothingTwice) {
  std::mt19937 Random(1);
  for (int Round = 0; Round < 200; ++Round) {
    PerVersion<std::vector<uint64_t>> Both;
    for (auto &Side : Both)
      for (size_t Left = Random() % 30; Left > 0; --Left)
        Side.push_back(Random() % 4);
    Tiling Tiles(Both[Old].size(), Both[New].size());
    Tiles.extend(Both, 1);
    for (size_t Index = 0; Index < Both[Old].size(); ++Index) {
      int Partner = Tiles.partner(Old, Index);
      if (Partner != Tiling::Unpaired) {
        ASSERT_EQ(Both[New][Partner], Both[Old][Index]);
        ASSERT_EQ(Tiles.partner(New, Partner), static_cast<int>(Index));
        continue;
      }
      for (size_t Other = 0; Other < Both[New].size(); ++Other)
        ASSERT_FALSE(Both[New][Other] == Both[Old][Index] &&
                     Tiles.partner(New, Other) == Tiling::Unpaired);
    }
  }
}

} // namespace
} // namespace impact

#include "impact/format/Hash.h"

#include <gtest/gtest.h>

namespace impact::format {
namespace {

// The first output of the reference SplitMix64 generator, seeded with 0.
TEST(Hash, ScrambleIsSplitMix64) {
  EXPECT_EQ(scramble(0x9e3779b97f4a7c15), 0xe220a8397b1dcdafU);
}

TEST(Hash, OrderMatters) {
  EXPECT_NE(combine(combine(0, 1), 2), combine(combine(0, 2), 1));
}

TEST(Hash, TrailingZeroBytesMatter) {
  EXPECT_NE(hashBytes("a\0", 1), hashBytes("a\0", 2));
}

} // namespace
} // namespace impact::format

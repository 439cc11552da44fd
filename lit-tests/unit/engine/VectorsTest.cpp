// Both forms of the vector loops, at every alignment and length.
#include "platform/x86/Vectors.h"

#include <gtest/gtest.h>

namespace impact::rt::test {
namespace {

constexpr unsigned ArrayLength = 16;

TEST(VectorLoops, ReplaceARunUpToTheFirstOtherPair) {
  constexpr WordPair Before{1, 2}, After{3, 4}, Other{1, 5};
  for (VectorSet Set : {VectorSet::Sse2, widestVectorSet()})
    for (unsigned Start = 0; Start < 4; ++Start)
      for (unsigned Stop = Start; Stop <= ArrayLength; ++Stop) {
        alignas(64) WordPair Pairs[ArrayLength];
        for (unsigned Index = 0; Index < ArrayLength; ++Index)
          Pairs[Index] = Index == Stop ? Other : Before;
        EXPECT_EQ(
            replaceRun(Pairs + Start, Pairs + ArrayLength, Before, After, Set),
            Pairs + Stop);
        for (unsigned Index = 0; Index < ArrayLength; ++Index)
          EXPECT_EQ(Pairs[Index][0] == After[0] && Pairs[Index][1] == After[1],
                    Index >= Start && Index < Stop);
      }
}

TEST(VectorLoops, RaiseOnlyTheGivenNumbers) {
  for (VectorSet Set : {VectorSet::Sse2, widestVectorSet()})
    for (unsigned Start = 0; Start < 2; ++Start)
      for (unsigned Count = 0; Start + Count <= ArrayLength; ++Count) {
        alignas(64) FourNumbers Own[ArrayLength], Others[ArrayLength];
        for (unsigned Index = 0; Index < ArrayLength; ++Index) {
          Own[Index] = FourNumbers{1, 9, 5, 0};
          Others[Index] = FourNumbers{7, 2, 5, 0};
        }
        raiseNumbers(Own + Start, Others, Count, Set);
        for (unsigned Index = 0; Index < ArrayLength; ++Index) {
          bool IsRaised = Index >= Start && Index < Start + Count;
          EXPECT_EQ(Own[Index][0], IsRaised ? 7 : 1);
          EXPECT_EQ(Own[Index][1], 9);
        }
      }
}

} // namespace
} // namespace impact::rt::test

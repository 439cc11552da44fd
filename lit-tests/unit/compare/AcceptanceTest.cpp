#include "compare/AcceptedBehaviours.h"

#include <gmock/gmock.h>

namespace impact {
namespace {

TEST(AcceptedBehaviours, IgnoresBlanksAndComments) {
  AcceptedBehaviours Accepted;
  ASSERT_TRUE(
      Accepted
          .add("# Reviewed.\n\n"
               "overlap\tf:atomic load(a[i])->g:atomic store(x)  # why\n",
               "accepted.txt")
          .ok());
  EXPECT_TRUE(
      Accepted.covers("overlap f:atomic load(a[i]) -> g:atomic store(x)"));
  EXPECT_FALSE(
      Accepted.covers("overlap f:atomic load(ai) -> g:atomic store(x)"));
  EXPECT_FALSE(
      Accepted.covers("reads-from f:atomic load(a[i]) -> g:atomic store(x)"));
}

TEST(AcceptedBehaviours, TellsAFieldsNumberFromAComment) {
  AcceptedBehaviours Accepted;
  ASSERT_TRUE(Accepted
                  .add("hand-off f:lock(Pool::#0) -> g:lock(p.#1) #12 says why",
                       "accepted.txt")
                  .ok());
  EXPECT_TRUE(Accepted.covers("hand-off f:lock(Pool::#0) -> g:lock(p.#1)"));
  EXPECT_FALSE(Accepted.covers("hand-off f:lock(Pool::#0) -> g:lock(p.#2)"));
}

TEST(AcceptedBehaviours, TakesAStarForAnyText) {
  AcceptedBehaviours Accepted;
  ASSERT_TRUE(Accepted.add("* * -> *flush:*", "accepted.txt").ok());
  EXPECT_TRUE(Accepted.covers("lock-set none -> append>flush:write(size)"));
  EXPECT_FALSE(Accepted.covers("hand-off flush:lock(m) -> append:lock(m)"));
}

TEST(AcceptedBehaviours, NamesTheLineOfAMistake) {
  auto ErrorOf = [](std::string_view Text) {
    return std::string(
        AcceptedBehaviours().add(Text, "accepted.txt").message());
  };
  EXPECT_THAT(
      ErrorOf("\nhandoff a -> b"),
      testing::ContainsRegex("accepted.txt:2: .*did you mean 'hand-off'"));
  for (const char *Partial :
       {"overlap", "overlap a", "overlap a ->", "overlap -> b"})
    EXPECT_THAT(ErrorOf(Partial),
                testing::HasSubstr("expected KIND FIRST -> SECOND"));
}

} // namespace
} // namespace impact

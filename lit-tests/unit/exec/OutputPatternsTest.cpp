#include "exec/OutputPatterns.h"

#include <gtest/gtest.h>

namespace impact {
namespace {

bool passesWith(const std::string &Pattern, const std::string &Output) {
  return judgeOutput({{Pattern}, {}, {}}, Output).value().empty();
}

TEST(OutputPatterns, FollowCMakesDialect) {
  EXPECT_TRUE(passesWith("a.c", "xa\ncx"));
  EXPECT_TRUE(passesWith("no|(ye)+s", "yeyes"));
  EXPECT_TRUE(passesWith("a{2}", "a{2}"));
  EXPECT_FALSE(passesWith("a{2}", "aa"));
  EXPECT_TRUE(passesWith(R"(\w\.\[)", "w.["));
  EXPECT_FALSE(passesWith(R"(\w\.)", "a."));
  EXPECT_TRUE(passesWith("^[]$^{]+$", "^]{$"));
  EXPECT_FALSE(passesWith("^b", "a\nb"));
  EXPECT_FALSE(passesWith("a$", "a\n"));
  EXPECT_TRUE(passesWith("end$", "\xff\xfe end"));
  EXPECT_FALSE(passesWith(".*end", std::string(1 << 20, 'x')));
}

TEST(OutputPatterns, RefuseABrokenOne) {
  for (const char *Broken : {"(a", "[a", "[", "[^"})
    EXPECT_FALSE(judgeOutput({{Broken}, {}, {}}, "").ok()) << Broken;
}

} // namespace
} // namespace impact

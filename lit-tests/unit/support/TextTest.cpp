#include "support/Text.h"

#include <gtest/gtest.h>

namespace impact {
namespace {

TEST(Text, BashReadsBackEveryQuotedWord) {
  for (std::string Word : {"plain", "", "a b", "it's", "$(x) `y` \"z\" *", "~",
                           "a\nb", "日本", "bad\xff'\\n", "\033[0m"}) {
    std::string Script = "printf %s. " + shellQuote(Word);
    FILE *Output = popen(("bash -c " + shellQuote(Script)).c_str(), "r");
    char Buffer[64];
    std::string Echo(Buffer, fread(Buffer, 1, sizeof Buffer, Output));
    pclose(Output);
    EXPECT_EQ(Echo, Word + ".");
  }
  EXPECT_EQ(shellJoin({"./a", "--b=c", "d e"}), "./a --b=c 'd e'");
}

TEST(Text, SuggestsOnlyNearNames) {
  std::vector<std::string> Names = {"seed", "mode", "suppressions", "run"};
  EXPECT_EQ(nearestName("sede", Names), "seed");
  EXPECT_EQ(nearestName("MODE", Names), "mode");
  EXPECT_EQ(nearestName("supresions", Names), "suppressions");
  EXPECT_EQ(nearestName("verbosity", Names), "");
}

TEST(Text, PrintableSpellsOutAllButText) {
  EXPECT_EQ(printable("é日😀\t\n"), "é日😀\t\n");
  EXPECT_EQ(printable("\033\r\x7f"), R"(\x1b\x0d\x7f)");
  EXPECT_EQ(printable("\xe6\x97"), R"(\xe6\x97)") << "cut short";
  EXPECT_EQ(printable("\xc0\xbc"), R"(\xc0\xbc)") << "overlong";
  EXPECT_EQ(printable("\xed\xa0\x80"), R"(\xed\xa0\x80)") << "surrogate";
  EXPECT_EQ(printable("\xc2\x9b"), R"(\xc2\x9b)") << "C1 control";
}

TEST(Text, CountsAndIndents) {
  EXPECT_EQ(counted(1, "run"), "1 run");
  EXPECT_EQ(counted(1234567, "run"), "1,234,567 runs");
  EXPECT_EQ(indented("a\n\n b\n\n", "  "), "  a\n\n   b\n");
}

} // namespace
} // namespace impact

#include "impact/format/TextDecoding.h"

#include <gmock/gmock.h>

namespace impact {
namespace {

using namespace std::string_literals;

std::string decoded(const std::string &Bytes) {
  std::vector<char> Buffer(format::decodedCapacity(Bytes.size()));
  auto [Size, Error] =
      format::decodeText(Bytes.data(), Bytes.size(), Buffer.data());
  EXPECT_LT(Size, Buffer.size());
  return Error ? "refused" : std::string(Buffer.data(), Size);
}

std::string utf16(std::u16string_view Text, bool BigEndian) {
  std::string Bytes;
  for (char16_t Unit : Text) {
    Bytes += static_cast<char>(BigEndian ? Unit >> 8 : Unit);
    Bytes += static_cast<char>(BigEndian ? Unit : Unit >> 8);
  }
  return Bytes;
}

TEST(TextDecoding, EveryEncodingGivesTheSameText) {
  const std::string Text = "race:é日😀\nb\n";
  EXPECT_EQ(decoded(Text), Text);
  EXPECT_EQ(decoded("\xef\xbb\xbfrace:é日😀\r\nb\r"), Text);
  for (bool BigEndian : {false, true}) {
    EXPECT_EQ(decoded(utf16(u"\ufeffrace:é日😀\r\nb\r\n", BigEndian)), Text);
    EXPECT_EQ(decoded(utf16(u"race:é日😀\nb\n", BigEndian)), Text);
    EXPECT_EQ(decoded(utf16(u"\ufeff", BigEndian)), "");
    EXPECT_EQ(decoded(utf16(u"\ufeff日日日日日日", BigEndian)), "日日日日日日");
  }
  EXPECT_EQ(decoded(""), "");
}

TEST(TextDecoding, RefusesWhatIsNotText) {
  EXPECT_EQ(decoded("\177ELF\0\0"s), "refused");
  EXPECT_EQ(decoded("\xff\xfex"), "refused");
  EXPECT_EQ(decoded("\xff\xfe\0\0x\0\0\0"s), "refused") << "UTF-32";
  EXPECT_EQ(decoded("\xff\xfe\x3d\xd8"), "refused") << "half a pair";
}

TEST(TextDecoding, TellsUtf8FromCodePages) {
  for (std::string_view Text : {"", "plain", "Zähler", "計数", "🧵"})
    EXPECT_TRUE(format::isUtf8(Text.data(), Text.size())) << Text;
  for (std::string_view Text : {"Z\xe4hler", "caf\xe9", "\x80", "\xc3\xc3"})
    EXPECT_FALSE(format::isUtf8(Text.data(), Text.size())) << Text;
}

TEST(TextDecoding, LinesAreTrimmedAndKeepTheirPlace) {
  std::string_view Text = " \ta b \n\n\xc2\xa0\nà\xc2\xa0\nlast";
  format::LineReader Lines(Text.data(), Text.size());
  std::vector<std::string> Seen;
  for (format::TextLine Line{}; Lines.next(Line);)
    Seen.push_back(std::to_string(Line.Number) + ":" +
                   std::to_string(Line.Column) + ":" +
                   std::string(Line.Begin, Line.Size));
  EXPECT_THAT(Seen, testing::ElementsAre("1:3:a b", "4:1:à", "5:1:last"));
}

} // namespace
} // namespace impact

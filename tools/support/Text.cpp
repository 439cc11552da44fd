#include "support/Text.h"

#include "impact/format/EditDistance.h"
#include "support/Status.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <cstring>

#include <cmath>

namespace impact {

std::string shellQuote(std::string_view Word) {
  auto IsPlain = [](char Letter) {
    return absl::ascii_isalnum(Letter) ||
           std::string_view("_-+=/.,:@%").find(Letter) != std::string::npos;
  };
  if (!Word.empty() && std::all_of(Word.begin(), Word.end(), IsPlain))
    return std::string(Word);
  // Only $'...' can spell bytes that a report cannot hold.
  bool NeedsEscapes = printable(Word) != Word;
  std::string Quoted;
  for (char Letter : Word) {
    if (Letter == '\'')
      Quoted += NeedsEscapes ? "\\'" : "'\\''";
    else if (Letter == '\\' && NeedsEscapes)
      Quoted += "\\\\";
    else
      Quoted += Letter;
  }
  return concat(NeedsEscapes ? "$'" : "'", printable(Quoted), "'");
}

std::string shellJoin(const std::vector<std::string> &Words) {
  std::string Line;
  for (const std::string &Word : Words)
    Line += (Line.empty() ? "" : " ") + shellQuote(Word);
  return Line;
}

std::string nearestName(std::string_view Typed,
                        const std::vector<std::string> &Known) {
  std::string Lower = absl::AsciiStrToLower(toAbsl(Typed)), Best;
  size_t BestDistance = std::max<size_t>(2, Typed.size() / 3) + 1;
  for (const std::string &Name : Known) {
    size_t Distance = format::editDistance(Lower.c_str(),
                                           absl::AsciiStrToLower(Name).c_str());
    if (Distance < BestDistance && Distance < Name.size()) {
      BestDistance = Distance;
      Best = Name;
    }
  }
  return Best;
}

std::string suggestName(std::string_view Typed,
                        const std::vector<std::string> &Known) {
  std::string Name = nearestName(Typed, Known);
  return Name.empty() ? "" : concat("; did you mean '", Name, "'?");
}

/// Length of the printable UTF-8 character that `Bytes` starts with, or 0.
static size_t printableLength(std::string_view Bytes) {
  auto Lead = static_cast<unsigned char>(Bytes[0]);
  if (Lead < 0x80)
    return (Lead >= ' ' && Lead != 0x7f) || Lead == '\n' || Lead == '\t';
  size_t Length = Lead >= 0xf0 ? 4 : Lead >= 0xe0 ? 3 : 2;
  if (Lead < 0xc0 || Lead > 0xf4 || Bytes.size() < Length)
    return 0;
  uint32_t Code = Lead & (0x7f >> Length);
  for (char Next : Bytes.substr(1, Length - 1)) {
    if ((Next & 0xc0) != 0x80)
      return 0;
    Code = Code << 6 | (Next & 0x3f);
  }
  // The least code point for each length. Anything lower is an overlong
  // encoding or a C1 control character.
  constexpr uint32_t Least[] = {0, 0, 0xa0, 0x800, 0x10000};
  bool IsSurrogate = Code >= 0xd800 && Code <= 0xdfff;
  bool XmlForbids = Code == 0xfffe || Code == 0xffff;
  return Code < Least[Length] || Code > 0x10ffff || IsSurrogate || XmlForbids
             ? 0
             : Length;
}

std::string printable(std::string_view Bytes) {
  std::string Text;
  while (!Bytes.empty()) {
    size_t Length = printableLength(Bytes);
    if (Length)
      Text += Bytes.substr(0, Length);
    else
      absl::StrAppendFormat(&Text, "\\x%02x", static_cast<uint8_t>(Bytes[0]));
    Bytes.remove_prefix(std::max<size_t>(Length, 1));
  }
  return Text;
}

std::string indented(std::string_view Text, std::string_view Prefix) {
  std::string Lines;
  absl::string_view Body = absl::StripTrailingAsciiWhitespace(toAbsl(Text));
  if (Body.empty())
    return Lines;
  for (absl::string_view Line : absl::StrSplit(Body, '\n'))
    Lines +=
        concat(absl::StripTrailingAsciiWhitespace(concat(Prefix, Line)), "\n");
  return Lines;
}

std::string_view lastBytes(std::string_view Text, size_t Count) {
  return Text.substr(Text.size() - std::min(Text.size(), Count));
}

std::string withCommas(uint64_t Number) {
  std::string Digits = concat(Number);
  for (size_t End = Digits.size(); End > 3; End -= 3)
    Digits.insert(End - 3, ",");
  return Digits;
}

std::string roughly(double Count) {
  constexpr double MostInDigits = 1e12;
  if (Count >= MostInDigits)
    return absl::StrFormat("about 10^%.0f", std::log10(std::min(Count, 1e99)));
  double Unit = std::pow(10, std::max(0.0, std::floor(std::log10(Count)) - 1));
  return "about " +
         withCommas(static_cast<uint64_t>(std::ceil(Count / Unit) * Unit));
}

std::string counted(uint64_t Count, std::string_view Noun) {
  return concat(withCommas(Count), " ", Noun, Count == 1 ? "" : "s");
}

std::string describeTime(uint64_t Nanoseconds) {
  auto Amount = static_cast<double>(Nanoseconds);
  for (const char *Unit : {"ns", "us", "ms"}) {
    if (Amount < 999.5)
      return absl::StrFormat("%.3g%s", Amount, Unit);
    Amount /= 1000;
  }
  return Amount < 999.5 ? absl::StrFormat("%.3gs", Amount)
                        : absl::StrFormat("%.0fs", Amount);
}

std::string signalName(int Number) {
  const char *Name = sigabbrev_np(Number);
  return Name ? std::string("SIG") + Name : "signal " + std::to_string(Number);
}

} // namespace impact

#include "Fuzz.h"
#include "impact/format/TextDecoding.h"
#include "support/Text.h"

void impact::fuzz(std::string_view Bytes) {
  std::vector<char> Buffer(format::decodedCapacity(Bytes.size()));
  size_t Size =
      format::decodeText(Bytes.data(), Bytes.size(), Buffer.data()).Size;
  format::LineReader Lines(Buffer.data(), Size);
  for (format::TextLine Line{}; Lines.next(Line);) {
    std::string_view Text(Line.Begin, Line.Size);
    require(!Text.empty() && Text.find_first_of("\r\n") == Text.npos);
  }
  std::string Shown = printable(Bytes);
  require(printable(Shown) == Shown);
}

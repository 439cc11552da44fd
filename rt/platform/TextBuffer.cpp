#include "platform/TextBuffer.h"

#include <cstring>

namespace impact::rt {

void TextBuffer::append(const char *Text, size_t Size) {
  size_t Start = size();
  Characters.resize(Start + Size + 1);
  memcpy(Characters.begin() + Start, Text, Size);
}

void TextBuffer::appendDigits(uint64_t Number, unsigned Base) {
  char Digits[20];
  size_t First = sizeof Digits;
  do {
    Digits[--First] = "0123456789abcdef"[Number % Base];
    Number /= Base;
  } while (Number > 0);
  append(Digits + First, sizeof Digits - First);
}

TextBuffer &TextBuffer::operator<<(const char *Text) {
  append(Text, strlen(Text));
  return *this;
}

TextBuffer &TextBuffer::operator<<(uint64_t Number) {
  appendDigits(Number, 10);
  return *this;
}

TextBuffer &TextBuffer::operator<<(int64_t Number) {
  auto Bits = static_cast<uint64_t>(Number);
  return Number < 0 ? *this << "-" << -Bits : *this << Bits;
}

TextBuffer &TextBuffer::operator<<(Hex Number) {
  (*this << "0x").appendDigits(Number.Value, 16);
  return *this;
}

} // namespace impact::rt

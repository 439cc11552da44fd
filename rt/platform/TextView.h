// A piece of a longer text, and the parsing of option values: their items are
// joined by +, and the fields of an item by /.
#ifndef IMPACT_RT_PLATFORM_TEXTVIEW_H
#define IMPACT_RT_PLATFORM_TEXTVIEW_H

#include "platform/Fatal.h"
#include "platform/TextBuffer.h"

#include <cstring>

namespace impact::rt {

struct TextView {
  const char *Begin = nullptr;
  size_t Size = 0;

  explicit TextView(const char *Whole) : Begin(Whole), Size(strlen(Whole)) {}
  TextView(const char *Begin, size_t Size) : Begin(Begin), Size(Size) {}

  bool is(const char *Word) const {
    return strlen(Word) == Size && !strncmp(Begin, Word, Size);
  }
  /// Whether it is all of `Name`, or what follows some `Separator` in it.
  bool ends(const char *Name, char Separator) const {
    size_t Length = strlen(Name);
    return Size > 0 && Length >= Size && is(Name + Length - Size) &&
           (Length == Size || Name[Length - Size - 1] == Separator);
  }
  /// Splits off what comes before the first `Separator`, or all that is left.
  TextView take(char Separator) {
    const void *Found = memchr(Begin, Separator, Size);
    TextView First(Begin,
                   Found ? static_cast<const char *>(Found) - Begin : Size);
    size_t Used = First.Size + (Found != nullptr);
    Begin += Used;
    Size -= Used;
    return First;
  }
  /// With a final NUL. It lasts as long as the process.
  char *copy() const {
    return static_cast<char *>(memcpy(allocate(Size + 1), Begin, Size));
  }
  bool toNumber(uint64_t &Number, unsigned Base = 10) const {
    Number = 0;
    for (size_t Index = 0; Index < Size; ++Index) {
      const char *Digits = "0123456789abcdef";
      const void *Digit = memchr(Digits, Begin[Index], Base);
      if (!Digit || __builtin_mul_overflow(Number, Base, &Number) ||
          __builtin_add_overflow(
              Number, static_cast<const char *>(Digit) - Digits, &Number))
        return false;
    }
    return Size > 0;
  }
};

/// Reads a decimal number off the front. Unlike strtod, it ignores the locale.
bool takeDecimal(TextView &Rest, double &Number);
/// "50us", "1.5s" and the like; milliseconds if there is no unit.
bool readDuration(TextView Field, uint64_t &Nanoseconds);

} // namespace impact::rt

#endif

// The words for the formats of printf and scanf. A conversion that is not known
// here ends the check, since the types of the later values are then unknown.
#include "entry/library/Call.h"

#include <cstring>
#include <cwchar>

namespace impact::rt {
namespace {

/// Values after so many are not checked.
constexpr unsigned MostValues = 64;

/// One conversion, such as "%2$.*1$s". Values count from 1, and 0 means none.
struct Conversion {
  char Letter = 0;
  /// The size of an integer with this length modifier.
  size_t IntegerSize = sizeof(int);
  bool IsLong = false, IsLongDouble = false;
  /// scanf's `m` flag.
  bool Allocates = false;
  unsigned Value = 0, WidthValue = 0, PrecisionValue = 0;
  size_t Width = 0, Precision = SIZE_MAX;

  bool isOneOf(const char *Letters) const {
    return Letter && strchr(Letters, Letter);
  }
  bool isInteger() const { return isOneOf("diouxXbB"); }
  bool isFloating() const { return isOneOf("aAeEfFgG"); }
  bool isWide() const { return IsLong || isOneOf("CS"); }
};

class FormatReader {
public:
  explicit FormatReader(const char *Format) : Next(Format) {}

  /// These return false at the end of the format.
  bool nextPrinted(Conversion &Found) {
    if (!begin(Found))
      return false;
    Next += strspn(Next, "-+ #0'I");
    if (skip('*'))
      Found.WidthValue = valueAt(position());
    number();
    if (skip('.')) {
      Found.PrecisionValue = skip('*') ? valueAt(position()) : 0;
      Found.Precision = number();
    }
    finish(Found, /*Discards=*/false);
    return Found.isInteger() || Found.isFloating() || Found.isOneOf("cCsSpnm%");
  }

  bool nextScanned(Conversion &Found) {
    if (!begin(Found))
      return false;
    size_t Flags = strspn(Next, "*'I");
    bool Discards = memchr(Next, '*', Flags);
    Next += Flags;
    Found.Width = number();
    Found.Allocates = skip('m');
    finish(Found, Discards);
    if (Found.Letter == '[') {
      skip('^');
      skip(']');
      Next = strchrnul(Next, ']');
      return skip(']');
    }
    return Found.isInteger() || Found.isFloating() || Found.isOneOf("cCsSpn%");
  }

private:
  bool skip(char Wanted) { return *Next == Wanted && ++Next; }

  size_t number() {
    size_t Number = 0;
    for (; *Next >= '0' && *Next <= '9'; ++Next)
      Number = Number * 10 + (*Next - '0');
    return Number;
  }

  /// Reads the "2$" that names a value, if it is there.
  unsigned position() {
    const char *Start = Next;
    size_t Number = number();
    if (Number > 0 && skip('$'))
      return min<size_t>(Number, MostValues + 1);
    Next = Start;
    return 0;
  }
  unsigned valueAt(unsigned Position) { return Position ? Position : ++Taken; }

  bool begin(Conversion &Found) {
    Next = strchrnul(Next, '%');
    if (!skip('%'))
      return false;
    Found = {.Value = position()};
    return true;
  }

  void finish(Conversion &Found, bool Discards) {
    for (; *Next && strchr("hlLqjzZt", *Next); ++Next) {
      Found.IntegerSize = *Next == 'h' ? Found.IntegerSize / 2 : sizeof(long);
      Found.IsLongDouble |=
          *Next == 'L' || *Next == 'q' || (*Next == 'l' && Found.IsLong);
      Found.IsLong |= *Next == 'l';
    }
    Found.Letter = *Next;
    Next += *Next != 0;
    Found.Value = Discards || Found.isOneOf("m%") ? 0 : valueAt(Found.Value);
  }

  const char *Next;
  unsigned Taken = 0;
};

/// The values of a call. They can only be taken in order, each by its type.
class FormatValues {
public:
  enum Type : uint8_t { Unknown, Integer, Double, LongDouble };

  void declare(unsigned Position, Type Declared) {
    if (Position <= MostValues)
      Types[Position] = Declared;
  }

  void take(va_list Values) {
    va_list Rest;
    va_copy(Rest, Values);
    for (; Count < MostValues && Types[Count + 1] != Unknown; ++Count)
      if (Types[Count + 1] == Integer)
        Words[Count + 1] = {va_arg(Rest, long)};
      else if (Types[Count + 1] == Double)
        // NOLINTNEXTLINE(bugprone-branch-clone): the types differ.
        va_arg(Rest, double);
      else
        va_arg(Rest, long double);
    va_end(Rest);
  }

  bool has(unsigned Position) const {
    return Position <= Count && Types[Position] == Integer && Position > 0;
  }
  Word operator[](unsigned Position) const { return Words[Position]; }

private:
  Type Types[MostValues + 1] = {};
  Word Words[MostValues + 1];
  unsigned Count = 0;
};

/// How many bytes a conversion of scanf has stored at `Target`.
size_t scannedSize(const Conversion &Each, const void *Target) {
  if (Each.Allocates || Each.Letter == 'p')
    return sizeof(void *);
  if (Each.isFloating())
    return Each.IsLongDouble ? 10 // The rest of a long double is padding.
           : Each.IsLong     ? sizeof(double)
                             : sizeof(float);
  if (Each.isOneOf("cC"))
    return max<size_t>(Each.Width, 1) * (Each.isWide() ? sizeof(wchar_t) : 1);
  if (!Each.isOneOf("sS["))
    return Each.IntegerSize;
  return Each.isWide() ? (wcslen(static_cast<const wchar_t *>(Target)) + 1) *
                             sizeof(wchar_t)
                       : strlen(static_cast<const char *>(Target)) + 1;
}

} // namespace

void LibraryCall::prints(const char *Format, va_list Values) {
  if (!Format)
    return;
  readsText(Format);
  FormatValues Given;
  Conversion Each;
  for (FormatReader Reader(Format); Reader.nextPrinted(Each);) {
    Given.declare(Each.WidthValue, FormatValues::Integer);
    Given.declare(Each.PrecisionValue, FormatValues::Integer);
    Given.declare(Each.Value, !Each.isFloating()  ? FormatValues::Integer
                              : Each.IsLongDouble ? FormatValues::LongDouble
                                                  : FormatValues::Double);
  }
  Given.take(Values);
  for (FormatReader Reader(Format); Reader.nextPrinted(Each);) {
    if (!Given.has(Each.Value))
      continue;
    if (Given.has(Each.PrecisionValue)) {
      int Precision = Given[Each.PrecisionValue];
      Each.Precision = Precision < 0 ? SIZE_MAX : Precision;
    }
    if (Each.Letter == 'n')
      writes(Given[Each.Value], Each.IntegerSize);
    else if (Each.Letter == 's' && !Each.isWide())
      readsText(Given[Each.Value], Each.Precision);
    // The precision counts the bytes printed, of which a letter may take
    // several.
    else if (Each.isOneOf("sS") && Each.Precision == SIZE_MAX)
      readsWideText(Given[Each.Value]);
  }
}

void LibraryCall::scans(const char *Format, va_list Values) {
  readsText(Format);
  va_copy(ScannedValues, Values);
}

void LibraryCall::scanned(const char *Format) {
  FormatValues Given;
  Conversion Each;
  for (FormatReader Reader(Format); Reader.nextScanned(Each);)
    Given.declare(Each.Value, FormatValues::Integer);
  Given.take(ScannedValues);
  va_end(ScannedValues);
  // The result does not count %n, so one after the last item may not be
  // reached.
  int ItemsLeft = Result;
  for (FormatReader Reader(Format);
       ItemsLeft > 0 && Reader.nextScanned(Each);) {
    if (Given.has(Each.Value))
      writes(Given[Each.Value], scannedSize(Each, Given[Each.Value]));
    ItemsLeft -= Each.Value != 0 && Each.Letter != 'n';
  }
}

} // namespace impact::rt

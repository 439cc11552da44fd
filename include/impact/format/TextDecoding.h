// Reads the text files that people write, however their editor saved them.
// Allocates nothing, so the pass, the runtime and the driver all share it.
#ifndef IMPACT_FORMAT_TEXTDECODING_H
#define IMPACT_FORMAT_TEXTDECODING_H

#include <cstddef>
#include <cstdint>

namespace impact::format {

/// Room that decodeText needs for `Size` bytes of input.
constexpr size_t decodedCapacity(size_t Size) { return Size + Size / 2 + 1; }

struct DecodedText {
  /// Without the NUL that follows the text.
  size_t Size;
  /// Null, or words to put after the file's name.
  const char *Error;
};

namespace decoding {

/// Writes UTF-8, with CRLF and CR as LF.
class Output {
public:
  explicit Output(char *Buffer) : Buffer(Buffer) {}

  void putByte(uint32_t Byte) {
    if (Byte != '\n' || !AfterReturn)
      Buffer[Size++] = static_cast<char>(Byte == '\r' ? '\n' : Byte);
    AfterReturn = Byte == '\r';
  }
  void putCharacter(uint32_t Code) {
    if (Code < 0x80)
      return putByte(Code);
    int Following = Code < 0x800 ? 1 : Code < 0x10000 ? 2 : 3;
    putByte((0xff80 >> Following & 0xff) | Code >> 6 * Following);
    while (Following-- > 0)
      putByte(0x80 | (Code >> 6 * Following & 0x3f));
  }
  DecodedText finish(const char *Error = nullptr) {
    Buffer[Size] = '\0';
    return {Size, Error};
  }

private:
  char *Buffer;
  size_t Size = 0;
  bool AfterReturn = false;
};

inline constexpr char NotText[] =
    "is not text in UTF-8 or UTF-16; save it as UTF-8";

inline DecodedText decodeUtf16(const unsigned char *Bytes, size_t Size,
                               bool BigEndian, Output Text) {
  auto UnitAt = [&](size_t Index) -> uint32_t {
    return Bytes[Index + !BigEndian] << 8 | Bytes[Index + BigEndian];
  };
  if (Size % 2)
    return Text.finish(NotText);
  for (size_t Index = UnitAt(0) == 0xfeff ? 2 : 0; Index < Size; Index += 2) {
    uint32_t Code = UnitAt(Index);
    if ((Code & 0xfc00) == 0xd800 && Index + 2 < Size &&
        (UnitAt(Index + 2) & 0xfc00) == 0xdc00) {
      Index += 2;
      Code = 0x10000 + ((Code & 0x3ff) << 10 | (UnitAt(Index) & 0x3ff));
    } else if (Code == 0 || (Code & 0xf800) == 0xd800) {
      return Text.finish(NotText);
    }
    Text.putCharacter(Code);
  }
  return Text.finish();
}

} // namespace decoding

/// Turns UTF-8 or UTF-16 of either byte order, with or without a byte-order
/// mark, into UTF-8 with LF line ends and a final NUL. Bytes of another 8-bit
/// code page pass as they are. `Buffer` holds decodedCapacity(Size) bytes.
inline DecodedText decodeText(const void *Data, size_t Size, char *Buffer) {
  const auto *Bytes = static_cast<const unsigned char *>(Data);
  decoding::Output Text(Buffer);
  if (Size >= 2) {
    // Without a mark, UTF-16 shows by the zero half of its first letter.
    if ((Bytes[0] == 0xfe && Bytes[1] == 0xff) || Bytes[0] == 0)
      return decoding::decodeUtf16(Bytes, Size, true, Text);
    if ((Bytes[0] == 0xff && Bytes[1] == 0xfe) || Bytes[1] == 0)
      return decoding::decodeUtf16(Bytes, Size, false, Text);
  }
  bool Marked =
      Size >= 3 && Bytes[0] == 0xef && Bytes[1] == 0xbb && Bytes[2] == 0xbf;
  for (size_t Index = Marked ? 3 : 0; Index < Size; ++Index) {
    if (Bytes[Index] == 0)
      return Text.finish(decoding::NotText);
    Text.putByte(Bytes[Index]);
  }
  return Text.finish();
}

/// A line without the blanks around it. Not NUL-terminated.
struct TextLine {
  const char *Begin;
  size_t Size;
  /// Both from 1; Column is that of Begin, in bytes.
  uint32_t Number, Column;
};

/// For a line that fails isUtf8, after its place.
inline constexpr char NotUtf8[] =
    "the line is not UTF-8, so its names would match nothing; save the file as "
    "UTF-8";

/// Whether the bytes have the shape of UTF-8, which text in another 8-bit code
/// page rarely does.
inline bool isUtf8(const char *Text, size_t Size) {
  int Awaited = 0;
  for (size_t Index = 0; Index < Size; ++Index) {
    auto Byte = static_cast<unsigned char>(Text[Index]);
    if (((Byte & 0xc0) == 0x80) != (Awaited > 0) || Byte > 0xf4)
      return false;
    Awaited = Awaited ? Awaited - 1
                      : (Byte >= 0xc0) + (Byte >= 0xe0) + (Byte >= 0xf0);
  }
  return Awaited == 0;
}

/// for (TextLine Line; Lines.next(Line);) visits the lines of decoded text that
/// are not blank.
class LineReader {
public:
  LineReader(const char *Text, size_t Size) : Next(Text), End(Text + Size) {}

  bool next(TextLine &Line) {
    while (Next != End) {
      const char *Start = Next, *First = Next, *Last = Next;
      while (Last != End && *Last != '\n')
        ++Last;
      Next = Last == End ? End : Last + 1;
      ++Number;
      while (First != Last && (isBlank(*First) || isNoBreakSpace(First, Last)))
        First += isBlank(*First) ? 1 : 2;
      while (First != Last &&
             (isBlank(Last[-1]) ||
              (Last - First >= 2 && isNoBreakSpace(Last - 2, Last))))
        Last -= isBlank(Last[-1]) ? 1 : 2;
      if (First != Last) {
        Line = {First, static_cast<size_t>(Last - First), Number,
                static_cast<uint32_t>(First - Start + 1)};
        return true;
      }
    }
    return false;
  }

private:
  /// Ctrl-Z ends the files of some DOS editors.
  static bool isBlank(char Letter) {
    return Letter == ' ' || Letter == '\t' || Letter == '\f' || Letter == 0x1a;
  }
  /// No-break spaces come with text that was pasted from a web page.
  static bool isNoBreakSpace(const char *At, const char *Limit) {
    return Limit - At >= 2 && At[0] == '\xc2' && At[1] == '\xa0';
  }

  const char *Next, *End;
  uint32_t Number = 0;
};

} // namespace impact::format

#endif

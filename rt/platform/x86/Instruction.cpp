#include "platform/x86/Instruction.h"

#include "platform/Compiler.h"

#include <cstring>

namespace impact::rt {
namespace {

// What follows each opcode:
//   .  nothing              m  a ModRM operand       x  (invalid)
//   b  8 bits               B  ModRM, 8 bits         p  (a prefix)
//   z  16 or 32 bits        Z  ModRM, 16 or 32 bits  r  (a REX prefix)
//   w  16 bits              e  24 bits               v  16, 32 or 64 bits
//   j  a short branch       J  a long branch         o  an absolute address
//   t  ModRM, and for `test` an immediate            *  another opcode map
constexpr char OneByteForms[] = "mmmmbzxxmmmmbzx*"
                                "mmmmbzxxmmmmbzxx"
                                "mmmmbzpxmmmmbzpx"
                                "mmmmbzpxmmmmbzpx"
                                "rrrrrrrrrrrrrrrr"
                                "................"
                                "xx*mppppzZbB...."
                                "jjjjjjjjjjjjjjjj"
                                "BZxBmmmmmmmmmmmm"
                                "..........x....."
                                "oooo....bz......"
                                "bbbbbbbbvvvvvvvv"
                                "BBw.**BZe.w..bx."
                                "mmmmxxx.mmmmmmmm"
                                "jjjjbbbbJJxj...."
                                "p.pp..tt......mm";
constexpr char TwoByteForms[] = "mmmmx.....x.xm.x"
                                "mmmmmmmmmmmmmmmm"
                                "mmmmxxxxmmmmmmmm"
                                "......x.*x*xxxxx"
                                "mmmmmmmmmmmmmmmm"
                                "mmmmmmmmmmmmmmmm"
                                "mmmmmmmmmmmmmmmm"
                                "BBBBmmm.xxxxmmmm"
                                "JJJJJJJJJJJJJJJJ"
                                "mmmmmmmmmmmmmmmm"
                                "...mBmxx...mBmmm"
                                "mmmmmmmmmmBmmmmm"
                                "mmBmBBBm........"
                                "mmmmmmmmmmmmmmmm"
                                "mmmmmmmmmmmmmmmm"
                                "mmmmmmmmmmmmmmmm";

/// Passes the rest of an opcode that starts with `Escape`, and gives its form.
char skipEscape(uint8_t Escape, const uint8_t *&Next) {
  unsigned Map = 1;
  if (Escape == 0x0f) {
    if (TwoByteForms[*Next] == '*')
      Map = *Next++ == 0x38 ? 2 : 3;
  } else if (Escape == 0xc5) {
    ++Next;
  } else {
    bool IsEvex = Escape == 0x62;
    Map = *Next & (IsEvex ? 0x07 : 0x1f);
    Next += IsEvex ? 3 : 2;
  }
  char Form = TwoByteForms[*Next++];
  // AVX-512 uses the gaps of the first map.
  if (Map == 1 && Escape == 0x62 && Form == 'x')
    return 'm';
  return Map == 1 ? Form : Map == 2 ? 'm' : Map == 3 ? 'B' : 'x';
}

/// Returns whether the operand is relative to %rip.
bool skipOperand(const uint8_t *&Next) {
  unsigned Mode = *Next >> 6, Base = *Next & 7;
  ++Next;
  if (Mode == 3)
    return false;
  bool HasIndex = Base == 4;
  if (HasIndex)
    Base = *Next++ & 7;
  bool HasNoBase = Mode == 0 && Base == 5;
  Next += Mode == 1 ? 1 : Mode == 2 || HasNoBase ? 4 : 0;
  return HasNoBase && !HasIndex;
}

} // namespace

Instruction decodeInstruction(const uint8_t *Code, const uint8_t *End) {
  // Padded, so that only the result needs a check of its length.
  uint8_t Bytes[3 * Instruction::MaxSize] = {};
  size_t Room = min<size_t>(End - Code, Instruction::MaxSize);
  memcpy(Bytes, Code, Room);

  const uint8_t *Next = Bytes;
  bool IsNarrow = false, IsWide = false, HasShortAddress = false;
  for (; OneByteForms[*Next] == 'p' || OneByteForms[*Next] == 'r'; ++Next) {
    IsNarrow |= *Next == 0x66;
    HasShortAddress |= *Next == 0x67;
    IsWide = (*Next & 0xf8) == 0x48;
  }
  uint8_t Opcode = *Next++;
  char Form = OneByteForms[Opcode];
  if (Form == '*')
    Form = skipEscape(Opcode, Next);
  if (Form == 't')
    Form = *Next & 0x30 ? 'm' : Opcode == 0xf6 ? 'B' : 'Z';

  Instruction Found{};
  Found.CallsIndirectly = Opcode == 0xff && (*Next & 0x30) == 0x10;
  if ((Form == 'm' || Form == 'B' || Form == 'Z') && skipOperand(Next))
    Found.DisplacementAt = Next - Bytes - sizeof(int32_t);
  unsigned Word = IsNarrow && !IsWide ? 2 : 4;
  switch (Form) {
  case '.':
  case 'm':
    break;
  case 'b':
  case 'B':
    Next += 1;
    break;
  case 'w':
    Next += 2;
    break;
  case 'e':
    Next += 3;
    break;
  case 'z':
  case 'Z':
    Next += Word;
    break;
  case 'v':
    Next += IsWide ? 8 : Word;
    break;
  case 'o':
    Next += HasShortAddress ? 4 : 8;
    break;
  case 'j':
    Found.Distance = *Next - (*Next & 0x80) * 2;
    Next += 1;
    break;
  case 'J':
    memcpy(&Found.Distance, Next, sizeof Found.Distance);
    Next += sizeof Found.Distance;
    break;
  default:
    return {};
  }
  Found.Branches = Form == 'j' || Form == 'J';
  Found.Size = Next - Bytes;
  return Found.Size <= Room ? Found : Instruction{};
}

} // namespace impact::rt

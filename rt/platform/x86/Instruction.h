// Where an x86-64 instruction ends, and what ties it to its address. The tables
// follow the opcode maps in volume 2 of Intel's manual.
#ifndef IMPACT_RT_PLATFORM_X86_INSTRUCTION_H
#define IMPACT_RT_PLATFORM_X86_INSTRUCTION_H

#include <cstdint>

namespace impact::rt {

struct Instruction {
  static constexpr unsigned MaxSize = 15;
  /// 0 if the bytes are no instruction.
  uint8_t Size;
  /// Where the displacement of a %rip-relative operand starts, or 0.
  uint8_t DisplacementAt;
  /// A relative jump or call, to `Distance` bytes from the instruction's end.
  bool Branches;
  bool CallsIndirectly;
  int32_t Distance;
};

/// Reads nothing from `End` on.
Instruction decodeInstruction(const uint8_t *Code, const uint8_t *End);

} // namespace impact::rt

#endif

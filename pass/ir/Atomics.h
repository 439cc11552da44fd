// Atomic operations in their three forms: instructions, calls into libatomic
// and x86 inline assembly.
#ifndef IMPACT_PASS_IR_ATOMICS_H
#define IMPACT_PASS_IR_ATOMICS_H

#include "impact/format/Hooks.h"
#include "ir/Compatibility.h"

#include <optional>

namespace impact::pass {

struct AtomicAccess {
  Value *Address;
  format::AtomicKind Kind;
  /// Integers; the orders are format::MemoryOrder.
  Value *Size, *Order, *FailureOrder;
  /// A compare-and-exchange: its result says whether it wrote.
  bool MayFail = false;
  /// Assembly that contains a jump or a call, and so may wait for another
  /// thread.
  bool MayWait = false;
  /// It may fail although it finds what it expects.
  bool IsWeak = false;
  /// The operand that holds the address, if another address may be put there.
  /// Null for assembly.
  Use *AddressOperand = nullptr;
  /// What a compare-exchange compares with: the value itself for an
  /// instruction, and its address for a call.
  Value *Expected = nullptr;
};

std::optional<AtomicAccess> atomicAccess(Instruction &I);

/// Returns the order of a thread fence, and nothing for any other instruction,
/// a signal fence included.
std::optional<format::MemoryOrder> fenceOrder(const Instruction &I);

/// Whether this is assembly, or an x86 intrinsic, that may order memory in a
/// way that neither of the two functions above describes.
bool isUnknownBarrier(Instruction &I);

} // namespace impact::pass

#endif

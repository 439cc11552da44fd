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
};

std::optional<AtomicAccess> atomicAccess(Instruction &I);

/// Returns the order of a thread fence, and nothing for any other instruction,
/// a signal fence included.
std::optional<format::MemoryOrder> fenceOrder(const Instruction &I);

} // namespace impact::pass

#endif

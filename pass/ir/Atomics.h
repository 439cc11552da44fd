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
  /// The instruction's result says whether it wrote.
  bool MayFail = false;
  /// It contains a loop, so it may wait for another thread.
  bool MayWait = false;
};

std::optional<AtomicAccess> atomicAccess(Instruction &I);

/// Nothing for a fence that orders only against signal handlers.
std::optional<format::MemoryOrder> fenceOrder(const Instruction &I);

} // namespace impact::pass

#endif

// What an instruction does to memory, apart from atomic operations.
#ifndef IMPACT_PASS_IR_ACCESSES_H
#define IMPACT_PASS_IR_ACCESSES_H

#include "ir/Compatibility.h"

#include <optional>

namespace impact::pass {

struct Access {
  Value *Address;
  /// In bytes; an integer of any width.
  Value *Size;
  bool Writes;
  /// If not null, the access happens only when this is true.
  Value *Condition = nullptr;
};

/// Returns the non-atomic accesses of a load, a store, a memory intrinsic, a C
/// library function that works on memory, or a call that copies an argument.
/// Reads come first.
SmallVector<Access, 2> plainAccesses(Instruction &I);

/// "memcpy" and the like for an intrinsic or library call that does nothing but
/// copy, fill or compare a block of known size; otherwise empty.
StringRef blockOperation(const Instruction &I);

/// A vector access in which a mask selects the lanes.
struct MaskedAccess {
  enum LayoutKind {
    /// Lane N is element N at Pointer.
    Adjacent,
    /// The selected lanes are adjacent at Pointer.
    Packed,
    /// Pointer is a vector with the address of each lane.
    Scattered,
    /// Lane N is at Pointer + Indices[N] * Scale.
    Indexed,
  };
  LayoutKind Layout;
  bool Writes;
  FixedVectorType *Data;
  Value *Pointer;
  /// A lane is selected if the top bit of its element is set.
  Value *Mask;
  Value *Indices = nullptr;
  uint64_t Scale = 0;
};

std::optional<MaskedAccess> maskedAccess(Instruction &I);

/// Whether a constructor or destructor is setting its object's dynamic type.
bool storesVtablePointer(const Instruction &I);

/// Whether `I` calls code, as opposed to an intrinsic or inline assembly.
bool isRealCall(const Instruction &I);

/// Whether `I` might order this thread with another, or free memory.
bool maySynchronise(const Instruction &I);

/// The variable, allocation or unknown pointer that an address lies within.
const Value *baseObject(const Value *Address);

/// Whether no two threads can conflict on the object, however it is used.
bool isNeverContended(const Value *Object);
bool isErrno(const Value *Object);
/// A read of errno needs a hook although no other thread can reach it, because
/// a signal handler can change it.
bool readsErrno(const Access &Operation);

} // namespace impact::pass

#endif

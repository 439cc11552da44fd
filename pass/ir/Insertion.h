// Helpers for inserting calls to the runtime.
#ifndef IMPACT_PASS_IR_INSERTION_H
#define IMPACT_PASS_IR_INSERTION_H

#include "ir/Compatibility.h"

#include <llvm/IR/IRBuilder.h>

namespace impact::pass {

/// Calls the runtime function `Name`, and declares it from the arguments' types
/// if need be. Pointers are passed as byte pointers.
CallInst *callRuntime(IRBuilder<> &Builder, StringRef Name, Type *Result,
                      ArrayRef<Value *> Arguments);

/// Emits `if (Condition) {}`, and moves the builder inside. The branch is
/// marked as unlikely, so that registers are saved only when it is taken.
void enterIfUnlikely(IRBuilder<> &Builder, Value *Condition);

/// The same for `if (__impact_watches & Bit) {}`.
void enterIfWatched(IRBuilder<> &Builder, uint8_t Bit);

/// Moves the local variables to the start of the entry block, and returns the
/// place after them. Call it before that block is split: a variable in another
/// block would be allocated at run time.
BasicBlock::iterator gatherLocals(BasicBlock &Entry);

/// Moves the builder to where `I` has just completed, keeping its location.
void insertAfter(IRBuilder<> &Builder, Instruction &I);

} // namespace impact::pass

#endif

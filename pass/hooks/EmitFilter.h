// Puts the test of impact/format/Filter.h before the hooks of plain accesses.
#ifndef IMPACT_PASS_HOOKS_EMITFILTER_H
#define IMPACT_PASS_HOOKS_EMITFILTER_H

#include "hooks/PlacementTable.h"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/PassManager.h>

namespace impact::pass {

/// Sets AccessHook::FilterGroup of the hooks that are likely to run most often.
void chooseFilteredHooks(HookPlan &Plan, const Catalog &Sites,
                         const PlacementTable &Placements,
                         FunctionAnalysisManager &Analyses);

/// Each function needs its own emitter.
class FilterEmitter {
public:
  /// Emits the test where the builder stands, and moves the builder to where
  /// the hook is to be called.
  void emit(IRBuilder<> &Builder, const AccessHook &Planned);

private:
  Value *field(IRBuilder<> &Builder, Type *Held, size_t Offset,
               Value *Further = nullptr);
  Value *isUnrecorded(IRBuilder<> &Builder, const Access &Operation,
                      Value *Stamp);

  /// The filter's offset from the thread pointer, the same in every thread.
  Value *FilterOffset = nullptr;
};

} // namespace impact::pass

#endif

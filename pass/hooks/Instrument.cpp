#include "hooks/Instrument.h"

#include "hooks/Dominated.h"
#include "hooks/Emission.h"
#include "hooks/LoopRanges.h"
#include "hooks/Selection.h"

#include <llvm/IR/Module.h>

namespace impact::pass {
namespace {

constexpr StringLiteral InstrumentedMark = "impact.instrumented";

/// Shows each site's ID in the IR, as `!impact.site`.
template <typename Hooks>
void labelSites(const Hooks &Planned, const Catalog &Sites,
                const Placements &Places) {
  for (const Hook &Labelled : Planned) {
    LLVMContext &Context = Labelled.At->getContext();
    Constant *Id =
        ConstantInt::get(Type::getInt64Ty(Context),
                         Sites.site(Places.siteOf(Labelled.Place)).Id);
    Labelled.At->setMetadata("impact.site",
                             MDNode::get(Context, ConstantAsMetadata::get(Id)));
  }
}

} // namespace

bool isInstrumented(const Module &M) {
  return M.getNamedMetadata(InstrumentedMark) != nullptr;
}

Counts instrument(Module &M, Catalog &Sites, FunctionAnalysisManager &Analyses,
                  bool Exhaustive) {
  Counts Counted;
  Placements Places(Sites);
  std::vector<HookPlan> Plans =
      selectHooks(M, Sites, Places, Exhaustive, Counted);

  EmbeddedTable Table(M, Sites, Places);
  for (HookPlan &Plan : Plans) {
    labelSites(Plan.Accesses, Sites, Places);
    labelSites(Plan.Atomics, Sites, Places);
    labelSites(Plan.Fences, Sites, Places);
    labelSites(Plan.Frames, Sites, Places);
    // At -O0 every access of the source stays a place to switch threads.
    if (!Exhaustive && !Plan.Target->hasOptNone()) {
      Counted.Dominated += dropDominatedHooks(Plan);
      Counted.InLoopRanges += gatherLoopRanges(Plan, Analyses);
    }
    emitHooks(Plan, Table);
    emitFrames(Plan, Table);
    forgetMemoryEffects(*Plan.Target);
    Counted.Accesses += Plan.Accesses.size();
    Counted.Atomics += Plan.Atomics.size() + Plan.Fences.size();
    Counted.Frames += Plan.Frames.size();
  }
  Counted.Derived = count_if(
      Sites.sites(), [](const SourceSite &Site) { return Site.Derived; });
  M.getOrInsertNamedMetadata(InstrumentedMark);
  return Counted;
}

} // namespace impact::pass

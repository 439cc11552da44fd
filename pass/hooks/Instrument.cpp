#include "hooks/Instrument.h"

#include "hooks/Dominated.h"
#include "hooks/Emission.h"
#include "hooks/EmitFilter.h"
#include "hooks/LongBlocks.h"
#include "hooks/Selection.h"
#include "hooks/Sweeps.h"

#include <llvm/IR/Module.h>

namespace impact::pass {
namespace {

constexpr StringLiteral InstrumentedMark = "impact.instrumented";

/// Shows each site's ID in the IR, as `!impact.site`.
template <typename Hooks>
void labelSites(const Hooks &Planned, const Catalog &Sites,
                const PlacementTable &Placements) {
  for (const Hook &Labelled : Planned) {
    LLVMContext &Context = Labelled.At->getContext();
    Constant *Id =
        ConstantInt::get(Type::getInt64Ty(Context),
                         Sites.site(Placements.siteOf(Labelled.Placement)).Id);
    Labelled.At->setMetadata("impact.site",
                             MDNode::get(Context, ConstantAsMetadata::get(Id)));
  }
}

} // namespace

bool isInstrumented(const Module &M) {
  return M.getNamedMetadata(InstrumentedMark) != nullptr;
}

HookStatistics instrument(Module &M, Catalog &Sites,
                          FunctionAnalysisManager &Analyses,
                          bool HooksEverything) {
  HookStatistics Stats;
  PlacementTable Placements(Sites);
  std::vector<HookPlan> Plans =
      selectHooks(M, Sites, Placements, HooksEverything, Stats);

  EmbeddedTable Table(M, Sites, Placements);
  for (HookPlan &Plan : Plans) {
    labelSites(Plan.Accesses, Sites, Placements);
    labelSites(Plan.Atomics, Sites, Placements);
    labelSites(Plan.Fences, Sites, Placements);
    labelSites(Plan.Frames, Sites, Placements);
    // At -O0 every access of the source stays a place to switch threads.
    if (!HooksEverything && !Plan.Target->hasOptNone()) {
      Stats.Dominated += dropDominatedHooks(Plan);
      Stats.InLoopRanges += gatherSweeps(Plan, Analyses);
      markReadsBeforeWrites(Plan);
      chooseFilteredHooks(Plan, Sites, Placements, Analyses);
    }
    emitAccesses(Plan, Table);
    emitAtomics(Plan, Table);
    emitBoundaries(Plan, emitFrames(Plan, Table));
    emitLoops(Plan);
    emitLibraryCalls(*Plan.Target);
    dropMemoryAttributes(*Plan.Target);
    splitLongBlocks(*Plan.Target);
    Stats.Accesses += Plan.Accesses.size();
    Stats.Atomics += Plan.Atomics.size() + Plan.Fences.size();
    Stats.Frames += Plan.Frames.size();
  }
  Stats.Derived = count_if(Sites.sites(),
                           [](const SourceSite &Site) { return Site.Derived; });
  M.getOrInsertNamedMetadata(InstrumentedMark);
  return Stats;
}

} // namespace impact::pass

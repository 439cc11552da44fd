// The end of the pipeline, where hooks no longer hinder the optimiser.
#ifndef IMPACT_PASS_HOOKS_INSTRUMENT_H
#define IMPACT_PASS_HOOKS_INSTRUMENT_H

#include "hooks/HookPlan.h"
#include "sites/Catalog.h"

#include <llvm/IR/PassManager.h>

namespace impact::pass {

/// True of bitcode that is compiled again, as in link-time optimisation.
bool isInstrumented(const Module &M);

/// Emits the hooks, the frames and the site table. `HooksEverything` turns off
/// every optimisation of the hooks.
HookStatistics instrument(Module &M, Catalog &Sites,
                          FunctionAnalysisManager &Analyses,
                          bool HooksEverything);

} // namespace impact::pass

#endif

// Puts Impact's steps into clang's pipeline.
#include "hooks/Instrument.h"
#include "sites/Annotations.h"
#include "sites/TagKeeper.h"
#include "sites/Tagger.h"

#include <llvm/IR/Module.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/Signals.h>
#if __has_include(<llvm/Plugins/PassPlugin.h>)
#include <llvm/Plugins/PassPlugin.h>
#else
#include <llvm/Passes/PassPlugin.h>
#endif

namespace impact::pass {
namespace {

cl::list<std::string>
    PrimitiveFiles("impact-primitives",
                   cl::desc("A TOML file of the program's primitives"));
cl::list<std::string>
    IgnoreFiles("impact-ignorelist",
                cl::desc("A list of code and variables to leave out"));
cl::opt<bool> PrintCounts("impact-stats",
                          cl::desc("Print what was hooked and left out"));
cl::opt<bool> Exhaustive("impact-exhaustive",
                         cl::desc("Hook even what provably needs no hook"));

/// A diagnostic would end clang with status 1, as for an error in the source.
void stopOn(Error Failure) {
  if (!Failure)
    return;
  errs() << "impact: error: " << toString(std::move(Failure)) << "\n";
  // Removes the unfinished output.
  sys::RunInterruptHandlers();
  std::_Exit(2);
}

template <typename Settings>
Settings readAll(const cl::list<std::string> &Paths) {
  Settings Joined;
  for (const std::string &Path : Paths)
    stopOn(Joined.read(Path));
  return Joined;
}

void printCounts(const Module &M, const Counts &Counted) {
  errs() << "impact: " << M.getSourceFileName() << ": hooked "
         << Counted.Accesses << " accesses, " << Counted.Atomics << " atomics, "
         << Counted.Frames << " calls (" << Counted.Derived
         << " with derived sites); left out " << Counted.Private << " private, "
         << Counted.Ignored << " ignored, " << Counted.Dominated
         << " dominated, " << Counted.InLoopRanges << " in loop ranges, "
         << Counted.SilentCalls << " silent calls\n";
}

/// What the steps share while one module goes through the pipeline.
class Compilation {
public:
  void start(Module &M, bool Optimises) {
    if (Keeper || isInstrumented(M))
      return;
    Sites = tagSites(M, readAll<IgnoreList>(IgnoreFiles));
    stopOn(annotatePrimitives(M, readAll<Primitives>(PrimitiveFiles)));
    restrainOptimiser(M);
    Keeper.emplace(Sites);
    if (Optimises)
      for (Function &F : M)
        Keeper->remember(F);
  }

  void afterInlining(Function &F) {
    if (!Keeper)
      return;
    Keeper->restore(F);
    Keeper->remember(F);
  }

  void afterSimplifying(Function &F) {
    if (Keeper)
      Keeper->restore(F);
  }

  void finish(Module &M, ModuleAnalysisManager &Analyses) {
    // A ThinLTO back end has no start of the pipeline.
    start(M, /*Optimises=*/false);
    if (!Keeper)
      return;
    for (Function &F : M)
      Keeper->restore(F);
    Keeper.reset();
    Counts Counted = instrument(
        M, Sites,
        Analyses.getResult<FunctionAnalysisManagerModuleProxy>(M).getManager(),
        Exhaustive);
    if (PrintCounts)
      printCounts(M, Counted);
  }

private:
  Catalog Sites;
  /// Present between the start and the finish.
  std::optional<TagKeeper> Keeper;
};

struct TagPass : PassInfoMixin<TagPass> {
  PreservedAnalyses run(Module &M, ModuleAnalysisManager &) {
    Shared->start(M, Optimises);
    return PreservedAnalyses::none();
  }
  static bool isRequired() { return true; }

  std::shared_ptr<Compilation> Shared;
  bool Optimises;
};

/// Changes debug locations only.
struct KeepTagsPass : PassInfoMixin<KeepTagsPass> {
  PreservedAnalyses run(Function &F, FunctionAnalysisManager &) {
    std::invoke(Step, *Shared, F);
    return PreservedAnalyses::all();
  }

  std::shared_ptr<Compilation> Shared;
  void (Compilation::*Step)(Function &);
};

struct InstrumentPass : PassInfoMixin<InstrumentPass> {
  PreservedAnalyses run(Module &M, ModuleAnalysisManager &Analyses) {
    Shared->finish(M, Analyses);
    return PreservedAnalyses::none();
  }
  static bool isRequired() { return true; }

  std::shared_ptr<Compilation> Shared;
};

void registerSteps(PassBuilder &Builder) {
  auto Shared = std::make_shared<Compilation>();
  Builder.registerPipelineStartEPCallback(
      [=](ModulePassManager &Passes, OptimizationLevel Level) {
        Passes.addPass(TagPass{{}, Shared, Level != OptimizationLevel::O0});
      });
  Builder.registerCGSCCOptimizerLateEPCallback(
      [=](CGSCCPassManager &Passes, OptimizationLevel Level) {
        if (Level != OptimizationLevel::O0)
          Passes.addPass(createCGSCCToFunctionPassAdaptor(
              KeepTagsPass{{}, Shared, &Compilation::afterInlining}));
      });
  Builder.registerPeepholeEPCallback([=](FunctionPassManager &Passes,
                                         OptimizationLevel) {
    Passes.addPass(KeepTagsPass{{}, Shared, &Compilation::afterSimplifying});
  });
  // Later versions of LLVM pass more arguments.
  Builder.registerOptimizerLastEPCallback(
      [=](ModulePassManager &Passes, auto...) {
        Passes.addPass(InstrumentPass{{}, Shared});
      });
}

} // namespace
} // namespace impact::pass

extern "C" [[gnu::visibility("default")]] llvm::PassPluginLibraryInfo
llvmGetPassPluginInfo() {
  llvm::PassPluginLibraryInfo Info{};
  Info.APIVersion = LLVM_PLUGIN_API_VERSION;
  Info.PluginName = "Impact";
  Info.PluginVersion = IMPACT_VERSION;
  Info.RegisterPassBuilderCallbacks = impact::pass::registerSteps;
  return Info;
}

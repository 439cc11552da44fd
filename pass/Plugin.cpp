// Puts Impact's steps into clang's pipeline.
#include "config/TextFile.h"
#include "hooks/Instrument.h"
#include "ir/ThreadSanitizer.h"
#include "sites/Annotations.h"
#include "sites/TagRestorer.h"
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
#if LLVM_VERSION_MAJOR < 15
#include <llvm/Transforms/IPO/PassManagerBuilder.h>
#endif

namespace impact::pass {
namespace {

cl::list<std::string>
    PrimitiveFiles("impact-primitives",
                   cl::desc("A TOML file of the program's primitives"));
cl::list<std::string>
    IgnoreFiles("impact-ignorelist",
                cl::desc("A list of code and variables to leave out"));
cl::opt<bool> PrintStatistics("impact-stats",
                              cl::desc("Print what was hooked and left out"));
cl::opt<bool> Exhaustive("impact-exhaustive",
                         cl::desc("Hook even what provably needs no hook"));
cl::opt<bool> ReplacesThreadSanitizer(
    "impact-thread-sanitizer",
    cl::desc("Check what -fsanitize=thread has marked, in its place"));

/// Exits with status 2, which means that Impact could not do its job. An LLVM
/// diagnostic would exit with 1, like an error in the user's source.
void stopOn(Error Failure) {
  if (!Failure)
    return;
  errs() << "impact: error: " << toString(std::move(Failure)) << "\n";
  // Removes the unfinished output.
  sys::RunInterruptHandlers();
  std::_Exit(2);
}

#if LLVM_VERSION_MAJOR < 15
/// clang ignores -fpass-plugin under the legacy pass manager, and would
/// silently leave the code without hooks.
const RegisterStandardPasses RefuseLegacyPassManager(
    PassManagerBuilder::EP_EarlyAsPossible,
    [](const PassManagerBuilder &, legacy::PassManagerBase &) {
      stopOn(makeError("the legacy pass manager cannot run Impact's plugin; "
                       "drop -flegacy-pass-manager from this build"));
    });
#endif

template <typename Settings>
Settings readAll(const cl::list<std::string> &Paths) {
  Settings Joined;
  for (const std::string &Path : Paths)
    stopOn(Joined.read(Path));
  return Joined;
}

void printStatistics(const Module &M, const HookStatistics &Stats) {
  errs() << "impact: " << M.getSourceFileName() << ": hooked " << Stats.Accesses
         << " accesses, " << Stats.Atomics << " atomics, " << Stats.Frames
         << " calls (" << Stats.Derived << " with derived sites); left out "
         << Stats.Private << " private, " << Stats.Ignored << " ignored, "
         << Stats.Dominated << " dominated, " << Stats.InLoopRanges
         << " in loop ranges, " << Stats.SilentCalls << " silent calls\n";
}

/// What the steps share while one module goes through the pipeline.
class Compilation {
public:
  void start(Module &M, bool Optimises) {
    if (Restorer || isInstrumented(M))
      return;
    if (ReplacesThreadSanitizer)
      leaveOutUnsanitizedFunctions(M);
    Sites = tagSites(M, readAll<IgnoreList>(IgnoreFiles));
    stopOn(annotatePrimitives(M, readAll<Primitives>(PrimitiveFiles)));
    restrainOptimiser(M);
    Restorer.emplace(Sites);
    if (Optimises)
      for (Function &F : M)
        Restorer->remember(F);
  }

  void afterInlining(Function &F) {
    if (!Restorer)
      return;
    Restorer->restore(F);
    Restorer->remember(F);
  }

  void afterSimplifying(Function &F) {
    if (Restorer)
      Restorer->restore(F);
  }

  void finish(Module &M, ModuleAnalysisManager &Analyses) {
    // A ThinLTO back end skips the callback at the start of the pipeline, so
    // its module may not be tagged yet.
    start(M, /*Optimises=*/false);
    if (!Restorer)
      return;
    for (Function &F : M)
      Restorer->restore(F);
    Restorer.reset();
    HookStatistics Stats = instrument(
        M, Sites,
        Analyses.getResult<FunctionAnalysisManagerModuleProxy>(M).getManager(),
        Exhaustive);
    if (PrintStatistics)
      printStatistics(M, Stats);
  }

private:
  Catalog Sites;
  /// Set from start() until finish().
  std::optional<TagRestorer> Restorer;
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

/// Restores tags between optimisations. It changes only debug locations, so
/// every analysis stays valid.
struct RestoreTagsPass : PassInfoMixin<RestoreTagsPass> {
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
    if (ReplacesThreadSanitizer)
      disableThreadSanitizer(M);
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
              RestoreTagsPass{{}, Shared, &Compilation::afterInlining}));
      });
  Builder.registerPeepholeEPCallback([=](FunctionPassManager &Passes,
                                         OptimizationLevel) {
    Passes.addPass(RestoreTagsPass{{}, Shared, &Compilation::afterSimplifying});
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

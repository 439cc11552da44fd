#include "entry/startup/Startup.h"

#include "engine/Lifecycle.h"
#include "engine/Modes.h"
#include "engine/noise/Disturbers.h"
#include "engine/serial/InputLog.h"
#include "entry/interceptors/Allocation.h"
#include "entry/interceptors/Clocks.h"
#include "entry/interceptors/Environment.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Signals.h"
#include "entry/interceptors/Stacks.h"
#include "entry/interceptors/StreamTransfers.h"
#include "entry/sanitizer/Callbacks.h"
#include "entry/sanitizer/Options.h"
#include "entry/startup/Channel.h"
#include "entry/startup/Fork.h"
#include "entry/startup/ForkServer.h"
#include "entry/startup/Libraries.h"
#include "entry/startup/StartupState.h"
#include "impact/format/Channel.h"
#include "model/Modules.h"
#include "model/options/Options.h"
#include "observe/Observers.h"
#include "observe/report/Suppressions.h"
#include "platform/glibc/Allocator.h"
#include "platform/x86/CycleCounter.h"
#include "platform/x86/Debugger.h"
#include "platform/x86/Vectors.h"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <dlfcn.h>
#include <fcntl.h>

namespace impact::rt {
namespace {

__attribute__((used, retain, section("impact_runtime")))
const uint32_t RuntimeVersion = format::ChannelVersion;

using Stage = StartupState::Stage;

/// Returns the variable's value, and removes it so that no child process
/// inherits it.
char *takeVariable(char **Environment, const char *Name) {
  char **Entry = findVariable(Environment, Name);
  char *Value = valueOfVariable(Entry);
  while (Entry && (Entry[0] = Entry[1]))
    ++Entry;
  return Value;
}

void prepareRuntime(int /*Count*/, char **Arguments, char **Environment) {
  const char *Program = Arguments[0] ? Arguments[0] : "";
  if (char *Channel = takeVariable(Environment, format::ChannelVariable)) {
    attachChannel(static_cast<int>(strtol(Channel, &Channel, 10)), Program);
    Startup.ServesRuns = Settings.Driven && *Channel == ',';
    if (Startup.ServesRuns)
      Startup.Socket = static_cast<int>(strtol(Channel + 1, nullptr, 10));
  }
  if (char *Path = valueOfVariable(
          findVariable(Environment, format::ChannelPathVariable));
      Path && !Driver.Header)
    attachChannel(static_cast<int>(systemCall(SYS_openat, AT_FDCWD, Path,
                                              O_RDWR | O_CLOEXEC)),
                  Program);
  if (!Settings.Driven)
    usePrivateChannel();
  findRealFunctions();
  constexpr const char *Sanitizers[] = {"__asan_init", "__tsan_init",
                                        "__msan_init"};
  for (const char *Symbol : Sanitizers)
    if (dlsym(RTLD_DEFAULT, Symbol))
      giveUp("the program is also linked with a sanitizer; build it with only "
             "one of the two");
  displaceOtherAllocator();
  dlerror();
  watchExit();
  // Registered first, so these run nearest to the fork, inside the fork
  // handlers of libraries.
  watchForks();
  Startup.Reached = Stage::Prepared;
}

__attribute__((used, section(".preinit_array"))) auto *const PrepareEarly =
    prepareRuntime;

void applyOptions(TextView Source) {
  TextBuffer Messages;
  if (!parseOptions(Source.Begin, Source.Size, Options, Messages))
    refuseOptions(nullptr, Messages);
  writeAll(2, Messages.text(), Messages.size());
}

/// An OpenMP library that spins in its own code would lose the turn, and the
/// run could not be repeated. This tells it to sleep soon, and to yield as it
/// spins.
void disableOpenMpSpinning() {
  setenv("KMP_USE_YIELD", "1", 0);
  if (!getenv("KMP_BLOCKTIME"))
    setenv("OMP_WAIT_POLICY", "passive", 0);
}

void readOptionsOfRun() {
  applyOptions(plannedOptions());
  if (Options.Help) {
    TextBuffer Help;
    describeOptions(Help);
    writeAll(2, Help.text(), Help.size());
  }
  if (Options.MaxEvents > format::MostEvents)
    giveUp("max_events can be 16777216 at most; give a smaller value");
  if (Options.MaxInput > format::MostInputMebibytes)
    giveUp("max_input can be 512 at most; give a smaller value");
  if (!Driver.isOtherProcess())
    return;
  // Nobody reads the evidence of this process, and the files are the driver's.
  Options.Behaviours = Options.Skim = Options.MeasureBlocks = false;
  Options.LockOrder = Options.PrintSuppressions = false;
  Options.Record = Options.Baseline = "";
}

// The priority is reserved for the implementation, which this is.
#pragma GCC diagnostic push
#ifdef __clang__
#pragma GCC diagnostic ignored "-Wglobal-constructors"
#else
#pragma GCC diagnostic ignored "-Wprio-ctor-dtor"
#endif
__attribute__((constructor(format::RegistrationPriority + 1))) void
startBeforeProgram() {
  // Newer compilers evaluate a constructor while they compile it, and drop it
  // if it does nothing. They do not know that prepareRuntime() comes first.
  // They cannot evaluate a fence.
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  startRun();
}
#pragma GCC diagnostic pop

} // namespace

constinit StartupState Startup{};

void startRun() {
  if (Startup.Reached != Stage::Prepared)
    return;
  Startup.Reached = Stage::Started;
  setDefaults(Options);
  applySanitizerOptions();
  if (const char *Given = getenv("IMPACT_OPTIONS"))
    applyOptions(TextView(Given));
  catchCrashes();
  // The first look-up sorts the table of globals. Do that once, before the runs
  // are forked.
  findGlobal(0);
  // This too caches its answer. It uses cpuid, which is slow in a virtual
  // machine.
  widestVectorSet();
  // Under a driver the mode is not known yet, since it is chosen for each run.
  if (Driver.Header || Options.Mode == RunMode::Serial) {
    if (Options.VirtualCycles)
      redirectCycleCounter(readCycles);
    yieldAtPauses();
  }
  if (Driver.Header)
    watchStreamTransfers();
  watchBoostContext();
  watchOpaqueLibraries();
  // All of the above is done once. The rest is done in each run.
  if (Startup.ServesRuns)
    serveRuns(Startup.Socket);

  PlanView Plan = beginPlannedRun();
  readOptionsOfRun();
  if (Options.Mode == RunMode::Serial) {
    disableOpenMpSpinning();
    Inputs.start(Options.MaxInput << 20);
  }
  startSuppressions();
  if (Options.BreakOnReport)
    startDebugging();
  Contexts.start();
  Contexts.usePlan(Plan);
  SyncObjects.start();
  selectEngine(Options.Mode);
  Observers.start();
  Disturbers.start();
  configureEvents();
  engine().start(Plan);
  startMainThread();
  watchHeap();
  startSanitizerCallbacks();
}

} // namespace impact::rt

using namespace impact::rt;

void __impact_register(uint32_t HookVersion,
                       const impact::format::SiteTable *Table,
                       const impact::format::GlobalRecord *Globals,
                       size_t GlobalCount) {
  if (HookVersion != impact::format::HookVersion)
    giveUp("part of the program was built by another version of Impact; "
           "rebuild all of it with this one");
  bool WasBusy = CurrentTask && exchange(CurrentTask->Busy, true);
  addModule(*Table, Globals, GlobalCount);
  if (Settings.Driven)
    sendSiteTable(*Table);
  // An unloaded library may have had these addresses.
  for (size_t Index = 0; ShadowMemory.Regions && Index < GlobalCount; ++Index)
    clearShadow(addressOf(Globals[Index].Address), Globals[Index].Size);
  if (CurrentTask)
    CurrentTask->Busy = WasBusy;
}

// The end of the process.
#include "entry/interceptors/Process.h"

#include "engine/Lifecycle.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Timers.h"
#include "entry/sanitizer/Callbacks.h"
#include "model/DriverLink.h"
#include "model/options/Options.h"
#include "observe/Observers.h"
#include "observe/report/Report.h"
#include "platform/x86/Debugger.h"

#include <cstdio>
#include <cstdlib>

namespace impact::rt {
namespace {

using MainFunction = int(int, char **, char **);

/// Ends the run. Returns the status with which the process is to exit.
int finalStatus(int Status) {
  if (isOnBorrowedThread())
    return Status;
  // A debugger that has started the program stops at exit() by itself.
  if (Settings.Driven && Driver.has(&format::RunSetup::StopsAtEnd) &&
      Driver.has(&format::RunSetup::AttachesDebugger)) {
    Driver.awaitDebugger();
    trapHere();
  }
  if (Status == 0)
    observer<ThreadLeakDetector>().reportLeaks();
  return failsAtExit(endRun()) && Status == 0 ? Options.ExitCode : Status;
}

void beginExit(int Status) {
  if (Status != 0 && !isOnBorrowedThread())
    reportHangIfInAlarmHandler();
  announceExit();
}

void onExit(int Status, void *) {
  if (int Final = finalStatus(Status); Final != Status) {
    fflush(nullptr);
    exitProcess(Final);
  }
}

} // namespace

constinit ProcessState ThisProcess{};

bool mayGetOutsideSignal() {
  return ThisProcess.HasAsynchronousHandler && !Settings.Driven;
}

void watchExit() {
  // The Terminate event has a handler of its own, which runs before onExit. If
  // one thread waits at that event while another exits, the other still finds
  // onExit to run.
  on_exit(onExit, nullptr);
  on_exit([](int, void *) { announceTermination(); }, nullptr);
  at_quick_exit([] { exitProcess(finalStatus(ThisProcess.QuickExitStatus)); });
  at_quick_exit(announceTermination);
}

} // namespace impact::rt

using namespace impact::rt;

// Wraps main, to make a scheduling point after it. Other tasks may run between
// the end of main and the destructors.
IMPACT_INTERCEPTOR(int, __libc_start_main, MainFunction *Main, int Count,
                   char **Arguments, void *Initialise, void *Finalise,
                   void *LoaderFinalise, void *StackEnd) {
  ThisProcess.Main = Main;
  auto RunMain = [](int Count, char **Arguments, char **Environment) {
    int Status = ThisProcess.Main(Count, Arguments, Environment);
    announceExit();
    return Status;
  };
  return REAL(__libc_start_main)(RunMain, Count, Arguments, Initialise,
                                 Finalise, LoaderFinalise, StackEnd);
}

IMPACT_INTERCEPTOR(void, exit, int Status) {
  beginExit(Status);
  REAL(exit)(Status);
}

IMPACT_INTERCEPTOR(void, quick_exit, int Status) {
  beginExit(Status);
  ThisProcess.QuickExitStatus = Status;
  REAL(quick_exit)(Status);
}

IMPACT_REPLACEMENT(void, _exit, int Status) {
  beginExit(Status);
  exitProcess(finalStatus(Status));
}

IMPACT_REPLACEMENT(void, _Exit, int Status) { impact__exit(Status); }

IMPACT_SYSTEM_CALL(exit_group, int Status) { return impact__exit(Status), 0; }

// This one ends only the calling thread, and runs none of its destructors.
IMPACT_SYSTEM_CALL(exit, int Status) {
  endThread(*CurrentTask);
  return realSyscall(SYS_exit, Status);
}

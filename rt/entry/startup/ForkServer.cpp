#include "entry/startup/ForkServer.h"

#include "entry/interceptors/Signals.h"
#include "entry/startup/EarlyLocks.h"
#include "entry/startup/StartupState.h"
#include "platform/Fatal.h"
#include "platform/System.h"

#include <cerrno>
#include <csignal>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace impact::rt {
namespace {

void answer(int Socket, int32_t Value) {
  if (!writeAll(Socket, reinterpret_cast<const char *>(&Value), sizeof Value))
    exitProcess(0);
}

/// Kills the run's whole process group. The run's own parent-death signal would
/// not reach the processes that it has started.
void endWithDriver(int /*Signal*/) {
  if (Startup.CurrentRun > 0)
    systemCall(SYS_kill, -Startup.CurrentRun, SIGKILL);
  exitProcess(0);
}

} // namespace

void serveRuns(int Socket) {
  struct sigaction Ending {};
  struct sigaction Original {};
  Ending.sa_handler = endWithDriver;
  setUnwrappedAction(SIGHUP, &Ending, &Original);
  systemCall(SYS_prctl, PR_SET_PDEATHSIG, SIGHUP);
  answer(Socket, 0);
  for (char Request = 0; systemCall(SYS_read, Socket, &Request, 1) == 1;) {
    // One thread exists, so the program's fork handlers have nothing to do.
    Startup.CurrentRun = _Fork();
    if (Startup.CurrentRun < 0)
      giveUp("cannot fork a run; the machine is short of memory, or ulimit -u "
             "or the container allows no more processes");
    if (Startup.CurrentRun == 0) {
      systemCall(SYS_close, Socket);
      systemCall(SYS_setpgid, 0, 0);
      systemCall(SYS_prctl, PR_SET_PDEATHSIG, SIGKILL);
      setUnwrappedAction(SIGHUP, &Original, nullptr);
      inheritEarlyLocks();
      return;
    }
    int Status = 0;
    while (systemCall(SYS_wait4, Startup.CurrentRun, &Status, 0, nullptr) ==
           -EINTR) {
    }
    systemCall(SYS_kill, -exchange(Startup.CurrentRun, 0), SIGKILL);
    answer(Socket, Status);
  }
  exitProcess(0);
}

} // namespace impact::rt

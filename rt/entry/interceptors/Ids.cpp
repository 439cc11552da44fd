// The IDs of processes and threads. A replay shows the program the saved ones,
// so each call that takes an ID must turn it back into the real one.
#include "engine/serial/InputLog.h"
#include "entry/interceptors/Interceptor.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

using namespace impact::rt;

static pid_t showOwnId(InputKind Kind, long SystemCall) {
  auto Real = static_cast<pid_t>(systemCall(SystemCall));
  Task *Self = Inputs.isOn() ? enterRuntime() : nullptr;
  if (!Self)
    return Inputs.shownId(Real);
  BusyScope Busy(*Self);
  return Inputs.showId(*Self, Kind, Driver.Process, Real);
}

IMPACT_REPLACEMENT(pid_t, getpid, void) {
  return showOwnId(InputKind::ProcessId, SYS_getpid);
}

IMPACT_REPLACEMENT(pid_t, getppid, void) {
  return showOwnId(InputKind::ParentId, SYS_getppid);
}

IMPACT_REPLACEMENT(pid_t, gettid, void) {
  return showOwnId(InputKind::ThreadId, SYS_gettid);
}

IMPACT_INTERCEPTOR(int, setpgid, pid_t Process, pid_t Group) {
  return REAL(setpgid)(Inputs.realId(Process), Inputs.realId(Group));
}

IMPACT_INTERCEPTOR(pid_t, getpgid, pid_t Process) {
  return Inputs.shownId(REAL(getpgid)(Inputs.realId(Process)));
}

IMPACT_INTERCEPTOR(int, setpriority, int Kind, id_t Who, int Priority) {
  return REAL(setpriority)(
      Kind, Kind == PRIO_USER ? Who : Inputs.realId(int(Who)), Priority);
}

IMPACT_INTERCEPTOR(int, sched_setscheduler, pid_t Thread, int Policy,
                   const sched_param *Settings) {
  return REAL(sched_setscheduler)(Inputs.realId(Thread), Policy, Settings);
}

IMPACT_INTERCEPTOR(int, sched_setparam, pid_t Thread,
                   const sched_param *Settings) {
  return REAL(sched_setparam)(Inputs.realId(Thread), Settings);
}

IMPACT_INTERCEPTOR(int, prlimit, pid_t Process, int Resource, const rlimit *New,
                   rlimit *Old) {
  return REAL(prlimit)(Inputs.realId(Process), Resource, New, Old);
}

IMPACT_SYSTEM_CALL_ALIAS(getpid);
IMPACT_SYSTEM_CALL_ALIAS(getppid);
IMPACT_SYSTEM_CALL_ALIAS(gettid);
IMPACT_SYSTEM_CALL_ALIAS(setpgid);
IMPACT_SYSTEM_CALL_ALIAS(getpgid);
IMPACT_SYSTEM_CALL_ALIAS(setpriority);
IMPACT_SYSTEM_CALL_ALIAS(sched_setscheduler);
IMPACT_SYSTEM_CALL_ALIAS(sched_setparam);

IMPACT_SYSTEM_CALL(pidfd_open, pid_t Process, unsigned Flags) {
  return realSyscall(SYS_pidfd_open, Inputs.realId(Process), Flags);
}

#include "observe/detect/Crash.h"

#include "model/TaskTable.h"
#include "observe/report/Forward.h"
#include "platform/Limits.h"

#include <cstring>

namespace impact::rt {

/// The context to report. For a memory fault it is the task's latest access, if
/// the innermost function made that. Otherwise it is the innermost call.
static ContextIndex placeOfFault(Task &Self, bool IsFault) {
  ContextIndex Caller = callerContext(*Self.Cache);
  if (!IsFault)
    return Caller;
  for (ContextIndex Frame = Self.Latest; Frame != 0;
       Frame = context(Frame).Parent)
    if (context(Frame).Parent == Caller)
      return Self.Latest;
  return Caller;
}

void reportCrash(const siginfo_t &Signal) {
  Task *Self = CurrentTask;
  if (!Self)
    return;
  Self->Busy = true;
  // A parent may end its child with any signal.
  bool IsKilled =
      Signal.si_code <= SI_USER && Signal.si_pid != systemCall(SYS_getpid);
  if (isInDeathTest() || (IsKilled && forwardsFindings()))
    return;
  // With no address space left, any call may have failed: libc maps memory in
  // ways that no interceptor sees.
  giveUpIfRuntimeTookRoom(0);
  bool IsFault = (Signal.si_signo == SIGSEGV || Signal.si_signo == SIGBUS) &&
                 Signal.si_code > 0;
  ContextIndex Where = placeOfFault(*Self, IsFault);
  Report Crash(FindingKind::Crash);
  Crash.addParty({Self->Index, Where});
  Crash.Text << "  The " << labelOf(*Self) << " got SIG"
             << sigabbrev_np(Signal.si_signo);
  if (IsFault)
    Crash.Text << " at address " << Hex{addressOf(Signal.si_addr)};
  else if (!strcmp(calleeName(Where), "__assert_fail"))
    Crash.Text << " from a failed assertion";
  Crash.Text << ":\n";
  printStack(Crash.Text, Where);
  if (Crash.isNew())
    Crash.submit();
  endRun();
}

} // namespace impact::rt

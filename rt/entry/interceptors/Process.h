// What the interceptors know of the process as a whole.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_PROCESS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_PROCESS_H

#include "entry/interceptors/SharedMemory.h"
#include "model/EventOrigin.h"
#include "platform/HashMap.h"

#include <csignal>

namespace impact::rt {

class Report;
struct Task;

struct ProcessState {
  SharedMappings SharedMemory;
  /// The program has a handler for a signal that is not a crash.
  bool HasAsynchronousHandler;
  int (*Main)(int, char **, char **);
  /// Hashes of the ports and paths that the program's own sockets are bound to.
  HashSet OwnAddresses;
  /// By signal number: the action that the program has asked for, for those
  /// signals where the kernel has the runtime's wrapper.
  struct sigaction Actions[NSIG];
  ContextIndex InstalledAt[NSIG];
  /// After siginterrupt(), signal() installs handlers for these without
  /// SA_RESTART.
  sigset_t Interrupting;
  int QuickExitStatus;
  /// The state of the run when alarm() last went off, and the task that is in
  /// the handler for it. See reportHangIfInAlarmHandler().
  Report *HangAtAlarm;
  Task *AlarmTaker;
};

extern ProcessState ThisProcess;

/// Whether a handler may run for a signal from a person or another program.
bool mayGetOutsideSignal();

/// Registers the runtime's exit handlers. Call it before the program can
/// register its own, so that they run last.
void watchExit();

} // namespace impact::rt

#endif

// Exit, and waiting for children.
#include "entry/interceptors/Process.h"

#include "engine/Lifecycle.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "model/options/Options.h"
#include "observe/report/Report.h"
#include "platform/Limits.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace impact::rt {

constinit ProcessState ThisProcess{};

bool mayGetOutsideSignal() {
  return ThisProcess.HasAsynchronousHandler && !Settings.Driven;
}

} // namespace impact::rt

using namespace impact::rt;

namespace {

using MainFunction = int(int, char **, char **);

struct ChildWait {
  idtype_t Kind;
  id_t Child;
  int Flags;
};

template <typename Call> int awaitChild(ChildWait Asked, Call Real) {
  Task *Self = enterRuntime();
  if (!Self)
    return Real();
  auto HasChangedState = [](const Wait &Until) {
    const auto &Asked = *static_cast<const ChildWait *>(Until.Subject);
    siginfo_t News{};
    return systemCall(SYS_waitid, Asked.Kind, Asked.Child, &News,
                      Asked.Flags | WNOHANG | WNOWAIT) != 0 ||
           News.si_pid != 0;
  };
  Wait Until{HasChangedState, &Asked, 0, Never,
             Wait::AsksKernel | Wait::Cancellable | Wait::Interruptible |
                 Wait::Restartable | Wait::Outside};
  Operation Receive = channelOperation(*Self, Action::Receive, -1);
  int Result =
      approach(*Self, Receive, Asked.Flags & WNOHANG ? nullptr : &Until) ==
              WaitResult::Interrupted
          ? failWith(EINTR)
          : Real();
  Receive.Flags |= Result < 0 ? Event::Failed : 0;
  commit(*Self, Receive);
  return Result;
}

} // namespace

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
  announceExit();
  REAL(exit)(Status);
}

IMPACT_REPLACEMENT(void, _exit, int Status) {
  announceExit();
  exitProcess(endRun() && Status == 0 ? Options.ExitCode : Status);
}

IMPACT_REPLACEMENT(void, _Exit, int Status) { impact__exit(Status); }

IMPACT_INTERCEPTOR(pid_t, fork, void) {
  pid_t Child = REAL(fork)();
  if (Child < 0 && errno == EAGAIN)
    giveUpIfRuntimeTookThread(0);
  return Child;
}

// It becomes a fork, since the child of a vfork would share the parent's
// runtime state, and its turn.
IMPACT_REPLACEMENT(pid_t, vfork, void) { return fork(); }

IMPACT_INTERCEPTOR(pid_t, wait4, pid_t Child, int *Status, int Flags,
                   rusage *Usage) {
  ChildWait Asked{Child > 0     ? P_PID
                  : Child == -1 ? P_ALL
                                : P_PGID,
                  static_cast<id_t>(Child < 0 ? -Child : Child),
                  Flags | WEXITED};
  return awaitChild(Asked,
                    [&] { return REAL(wait4)(Child, Status, Flags, Usage); });
}

IMPACT_REPLACEMENT(pid_t, waitpid, pid_t Child, int *Status, int Flags) {
  return impact_wait4(Child, Status, Flags, nullptr);
}

IMPACT_REPLACEMENT(pid_t, wait, int *Status) {
  return impact_wait4(-1, Status, 0, nullptr);
}

IMPACT_INTERCEPTOR(int, waitid, idtype_t Kind, id_t Child, siginfo_t *News,
                   int Flags) {
  return awaitChild({Kind, Child, Flags},
                    [&] { return REAL(waitid)(Kind, Child, News, Flags); });
}

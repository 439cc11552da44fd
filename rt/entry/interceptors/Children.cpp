// Waiting for child processes.
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"

#include <sys/resource.h>
#include <sys/wait.h>

using namespace impact::rt;

namespace {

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

IMPACT_INTERCEPTOR(pid_t, wait4, pid_t Child, int *Status, int Flags,
                   rusage *Usage) {
  // These are flags of waitid alone, so the call fails at once.
  if (Flags & (WEXITED | WNOWAIT))
    return REAL(wait4)(Child, Status, Flags, Usage);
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

IMPACT_REPLACEMENT(pid_t, wait3, int *Status, int Flags, rusage *Usage) {
  return impact_wait4(-1, Status, Flags, Usage);
}

IMPACT_REPLACEMENT(pid_t, wait, int *Status) {
  return impact_wait4(-1, Status, 0, nullptr);
}

IMPACT_INTERCEPTOR(int, waitid, idtype_t Kind, id_t Child, siginfo_t *News,
                   int Flags) {
  return awaitChild({Kind, Child, Flags},
                    [&] { return REAL(waitid)(Kind, Child, News, Flags); });
}

IMPACT_SYSTEM_CALL_ALIAS(wait4);

IMPACT_SYSTEM_CALL(waitid, idtype_t Kind, id_t Child, siginfo_t *News,
                   int Flags, rusage *Usage) {
  return awaitChild({Kind, Child, Flags}, [&] {
    return static_cast<int>(
        realSyscall(SYS_waitid, Kind, Child, News, Flags, Usage));
  });
}

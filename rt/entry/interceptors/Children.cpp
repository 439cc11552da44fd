// Waiting for child processes.
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "platform/glibc/Threads.h"

#include <sys/resource.h>
#include <sys/wait.h>

using namespace impact::rt;

namespace {

struct ChildWait {
  idtype_t Kind;
  id_t Child;
  int Flags;

  /// The child whose state has changed, 0 if there is none, or a negative error
  /// number. The child is left for the real call.
  long peek(siginfo_t &News) const {
    long Error =
        systemCall(SYS_waitid, Kind, Child, &News, Flags | WNOHANG | WNOWAIT);
    return Error ? Error : News.si_pid;
  }
};

/// Children end in real time. So a replay hides one that has ended sooner than
/// in the saved run, and gives one that is later a few seconds.
long peekAsScripted(Task &Self, const ChildWait &Asked) {
  constexpr uint64_t Patience = 3 * Second;
  BusyScope Busy(Self);
  const auto *Step = engine().scriptedStep(Self);
  siginfo_t News{};
  long Found = Asked.peek(News);
  if (!Step || !Step->RepeatsPoll)
    return Found;
  if (Step->Flags & Event::Failed) {
    // The program may have had its SIGCHLD already, and now needs another.
    if (Found > 0)
      resendToProcess(News);
    return min(Found, 0L);
  }
  for (uint64_t End = realNow() + Patience; Found == 0 && realNow() < End;
       Found = Asked.peek(News))
    realSleep(100 * Microsecond);
  return Found;
}

/// A call with WNOHANG. It is a try, which fails if it finds no child.
template <typename Call>
int pollChild(Task &Self, const ChildWait &Asked, siginfo_t *News, Call Real) {
  // The real call, which is a cancellation point, may be left out.
  testCancellation();
  Operation Poll = channelOperation(Self, Action::Receive, -1);
  Poll.Flags |= Event::Try;
  approach(Self, Poll);
  long Found = peekAsScripted(Self, Asked);
  if (Found == 0 && News)
    *News = {};
  int Result = Found == 0 ? 0 : Real();
  Poll.Flags |= Found <= 0 ? Event::Failed : 0;
  commit(Self, Poll);
  return Result;
}

/// `News` is that of waitid, or null.
template <typename Call>
int awaitChild(ChildWait Asked, siginfo_t *News, Call Real) {
  Task *Self = enterRuntime();
  if (!Self)
    return Real();
  if (Asked.Flags & WNOHANG)
    return pollChild(*Self, Asked, News, Real);
  auto HasChangedState = [](const Wait &Until) {
    siginfo_t News{};
    return static_cast<const ChildWait *>(Until.Subject)->peek(News) != 0;
  };
  Wait Until{HasChangedState, &Asked, 0, Never,
             Wait::AsksKernel | Wait::Cancellable | Wait::Interruptible |
                 Wait::Restartable | Wait::Outside};
  Operation Receive = channelOperation(*Self, Action::Receive, -1);
  int Result = approach(*Self, Receive, &Until) == WaitResult::Interrupted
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
  return awaitChild(Asked, nullptr,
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
  return awaitChild({Kind, Child, Flags}, News,
                    [&] { return REAL(waitid)(Kind, Child, News, Flags); });
}

IMPACT_SYSTEM_CALL_ALIAS(wait4);

IMPACT_SYSTEM_CALL(waitid, idtype_t Kind, id_t Child, siginfo_t *News,
                   int Flags, rusage *Usage) {
  return awaitChild({Kind, Child, Flags}, News, [&] {
    return static_cast<int>(
        realSyscall(SYS_waitid, Kind, Child, News, Flags, Usage));
  });
}

// Waiting for child processes, and starting those that run another program.
// LivePipes.h says what becomes of children in a replay.
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/LivePipes.h"
#include "entry/interceptors/OutsideCall.h"
#include "platform/glibc/Threads.h"

#include <cstdio>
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

/// Children end in real time. So a replay that has no inputs hides one that has
/// ended sooner than in the saved run, and gives one that is later a few
/// seconds.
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

/// The saved run has seen this child end or stop, and the program may count on
/// what it had done by then. So the real one gets some time to come as far.
void awaitRealChild(Task &Self, const Input &Saved, pid_t Shown, int Flags) {
  if (!Inputs.isShownId(Shown))
    return;
  BusyScope Busy(Self);
  ChildWait Real{P_PID, static_cast<id_t>(Inputs.realId(Shown)), Flags};
  uint64_t Deadline = deadlineForChild(Saved);
  siginfo_t News{};
  while (Real.peek(News) == 0 && realNow() < Deadline)
    realSleep(100 * Microsecond);
  systemCall(SYS_waitid, P_PID, Real.Child, &News, Flags | WNOHANG);
}

/// `Real` returns the ID of the child that it has found, 0, or -1. `Describe`
/// is for what it has filled in about one.
long awaitChild(ChildWait Asked, FunctionRef<long()> Real, Learned Describe) {
  Task *Self = enterRuntime();
  if (!Self)
    return Real();
  auto HasChangedState = [](const Wait &Until) {
    siginfo_t News{};
    return static_cast<const ChildWait *>(Until.Subject)->peek(News) != 0;
  };
  Wait Until{HasChangedState, &Asked, 0, Never,
             Wait::AsksKernel | Wait::Cancellable | Wait::Interruptible |
                 Wait::Restartable | Wait::Outside};
  // With WNOHANG the call is a try, which fails if it finds no child. The real
  // call, which is a cancellation point, may then be left out.
  bool IsTry = Asked.Flags & WNOHANG;
  if (IsTry)
    testCancellation();
  Operation Receive = channelOperation(*Self, Action::Receive, -1);
  Receive.Flags |= IsTry ? Event::Try : 0;
  OutsideCall Call(*Self, InputKind::ChildWait);
  long Result = 0;
  if (Call.isReplayed())
    Call.awaitSaved(Receive, IsTry ? nullptr : &Until);
  else if (approach(*Self, Receive, IsTry ? nullptr : &Until) ==
           WaitResult::Interrupted)
    Result = -EINTR;
  else if (!IsTry || peekAsScripted(*Self, Asked) != 0)
    Result = asKernelResult(Real());
  if (Result != -ECHILD)
    noteOutsideInput();
  Result = Call.finish(Result, [&](InputData &Data) {
    if (Data.Result > 0 && Data.saved())
      awaitRealChild(*Self, *Data.saved(), pid_t(Data.Result), Asked.Flags);
    if (Data.Result > 0)
      Describe(Data);
  });
  Receive.Flags |= Result <= 0 ? Event::Failed : 0;
  commit(*Self, Receive);
  return Result > 0 && !Call.isReplayed() ? Inputs.shownId(int(Result))
                                          : asLibraryResult(Result);
}

int waitById(idtype_t Kind, id_t Child, siginfo_t *News, int Flags,
             rusage *Usage, FunctionRef<long(id_t, siginfo_t *)> Real) {
  if (Kind == P_PID || Kind == P_PGID)
    Child = Inputs.realId(static_cast<int>(Child));
  siginfo_t Found{};
  long Result = awaitChild(
      {Kind, Child, Flags},
      [&] { return Real(Child, &Found) < 0 ? -1 : Found.si_pid; },
      [&](InputData &Data) {
        Data.value(Found);
        Data.bytes(Usage, sizeof *Usage);
      });
  if (Result < 0)
    return -1;
  Found.si_pid = static_cast<pid_t>(Result);
  if (News)
    *News = Found;
  return 0;
}

/// `Real` starts the child, whose ID it stores. It returns an error number.
int spawnChild(pid_t *Child, FunctionRef<int(pid_t *)> Real) {
  Task *Self = Inputs.isOn() ? enterRuntime() : nullptr;
  if (!Self)
    return Real(Child);
  shareFilesWithChild();
  noteOutsideInput();
  OutsideCall Call(*Self, InputKind::Spawn);
  pid_t Started = 0;
  long Result = -Real(&Started);
  Result = Call.finish(Result < 0 ? Result : Started, OnlyResult);
  if (Result < 0)
    return static_cast<int>(-Result);
  BusyScope Busy(*Self);
  Inputs.pairIds(Started, static_cast<int>(Result));
  if (Child)
    *Child = static_cast<pid_t>(Result);
  return 0;
}

/// `Real` waits for a shell command, and returns its status.
int awaitCommand(FunctionRef<int()> Real) {
  Task *Self = Inputs.isOn() ? enterRuntime() : nullptr;
  if (!Self)
    return Real();
  noteOutsideInput();
  OutsideCall Call(*Self, InputKind::Command);
  return asLibraryResult(Call.finish(asKernelResult(Real()), OnlyResult));
}

} // namespace

IMPACT_INTERCEPTOR(pid_t, wait4, pid_t Child, int *Status, int Flags,
                   rusage *Usage) {
  // These are flags of waitid alone, so the call fails at once.
  if (Flags & (WEXITED | WNOWAIT))
    return REAL(wait4)(Child, Status, Flags, Usage);
  Child = Inputs.realTarget(Child);
  ChildWait Asked{Child > 0     ? P_PID
                  : Child == -1 ? P_ALL
                                : P_PGID,
                  static_cast<id_t>(Child < 0 ? -Child : Child),
                  Flags | WEXITED};
  return awaitChild(
      Asked, [&] { return REAL(wait4)(Child, Status, Flags, Usage); },
      [&](InputData &Data) {
        Data.bytes(Status, sizeof *Status);
        Data.bytes(Usage, sizeof *Usage);
      });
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
  return waitById(Kind, Child, News, Flags, nullptr,
                  [&](id_t Real, siginfo_t *Found) {
                    return REAL(waitid)(Kind, Real, Found, Flags);
                  });
}

IMPACT_SYSTEM_CALL_ALIAS(wait4);

IMPACT_SYSTEM_CALL(waitid, idtype_t Kind, id_t Child, siginfo_t *News,
                   int Flags, rusage *Usage) {
  return waitById(
      Kind, Child, News, Flags, Usage, [&](id_t Real, siginfo_t *Found) {
        return realSyscall(SYS_waitid, Kind, Real, Found, Flags, Usage);
      });
}

#define IMPACT_SPAWNER(Name)                                                   \
  IMPACT_INTERCEPTOR(int, Name, pid_t *Child, const char *Path,                \
                     const void *Actions, const void *Attributes,              \
                     char *const *Arguments, char *const *Environment) {       \
    return spawnChild(Child, [&](pid_t *Started) {                             \
      return REAL(Name)(Started, Path, Actions, Attributes, Arguments,         \
                        Environment);                                          \
    });                                                                        \
  }
IMPACT_SPAWNER(posix_spawn)
IMPACT_SPAWNER(posix_spawnp)

IMPACT_INTERCEPTOR(int, system, const char *Command) {
  shareFilesWithChild();
  return awaitCommand([&] { return REAL(system)(Command); });
}

IMPACT_INTERCEPTOR(FILE *, popen, const char *Command, const char *Mode) {
  shareFilesWithChild();
  return REAL(popen)(Command, Mode);
}

IMPACT_INTERCEPTOR(int, pclose, FILE *Stream) {
  return awaitCommand([&] { return REAL(pclose)(Stream); });
}

#include "exec/Supervisor.h"

#include "support/Files.h"
#include "support/Status.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <csignal>
#include <optional>
#include <sstream>

namespace impact {
namespace {

constexpr int SweepMilliseconds = 100;

/// The code that runs in the supervisor process. For each byte that arrives on
/// its socket, it runs the program and answers with an int32: the wait status,
/// or minus an errno.
class SupervisorProcess {
public:
  SupervisorProcess(const Launch &What, const volatile int32_t *Epoch)
      : What(What), Epoch(Epoch), Arguments(pointersTo(What.Arguments)),
        Environment(pointersTo(What.Environment)) {}

  [[noreturn]] void serve() {
    // Leave the driver's process group, so that the supervisor survives a
    // SIGKILL to that group and can clean up.
    setsid();
    prctl(PR_SET_NAME, "impact-keeper");
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    sigset_t Signals;
    sigfillset(&Signals);
    sigprocmask(SIG_SETMASK, &Signals, nullptr);
    for (int Signal = 1; Signal < SIGSYS; ++Signal)
      signal(Signal, SIG_DFL);
    if (!What.prepareProcess())
      _exit(1);
    fcntl(DriverSocket, F_SETFD, FD_CLOEXEC);
    sigemptyset(&Signals);
    sigaddset(&Signals, SIGCHLD);
    ChildEvents = signalfd(-1, &Signals, SFD_CLOEXEC | SFD_NONBLOCK);

    for (char Request = 0; read(DriverSocket, &Request, 1) == 1;) {
      std::optional<int32_t> Answer = runProgram();
      // The child's number may be another process's by the time of the kill.
      if (Answer && What.KeepsDescendants)
        Child = 0;
      else
        killDescendants();
      if (!Answer || send(DriverSocket, &*Answer, sizeof *Answer, 0) < 0)
        break;
    }
    if (What.KeepsDescendants)
      killDescendants();
    _exit(0);
  }

private:
  /// Returns the answer to send, or nothing if the driver has hung up.
  std::optional<int32_t> runProgram() {
    static volatile int ExecError;
    ExecError = 0;
    sigset_t None;
    sigemptyset(&None);
    Child = vfork();
    if (Child == 0) {
      setpgid(0, 0);
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      sigprocmask(SIG_SETMASK, &None, nullptr);
      execve(What.Path.c_str(), Arguments.data(), Environment.data());
      ExecError = errno;
      _exit(127);
    }
    if (Child < 0 || ExecError)
      return Child < 0 ? -errno : -ExecError;

    while (true) {
      pollfd Watched[] = {{DriverSocket, POLLIN, 0}, {ChildEvents, POLLIN, 0}};
      poll(Watched, 2, Epoch ? SweepMilliseconds : -1);
      if (Watched[0].revents)
        return std::nullopt;
      signalfd_siginfo Event{};
      while (read(ChildEvents, &Event, sizeof Event) > 0) {
      }
      int Status = 0;
      for (pid_t Ended = 0; (Ended = waitpid(-1, &Status, WNOHANG)) > 0;) {
        if (Ended == Child)
          return Status;
        std::erase(Orphans, Ended);
      }
      if (Epoch)
        killOrphansOfPastRuns();
    }
  }

  static std::vector<pid_t> children() {
    std::istringstream List(
        readFile("/proc/thread-self/children").value_or(""));
    std::vector<pid_t> Result;
    for (pid_t Each = 0; List >> Each;)
      Result.push_back(Each);
    return Result;
  }

  void killOrphansOfPastRuns() {
    if (*Epoch != OrphanEpoch)
      for (pid_t Orphan : Orphans)
        kill(Orphan, SIGKILL);
    Orphans = children();
    std::erase(Orphans, Child);
    OrphanEpoch = *Epoch;
  }

  /// Kills all descendants. When a process dies, its children become children
  /// of the supervisor, so this repeats until none is left.
  void killDescendants() {
    if (Child > 0)
      kill(-Child, SIGKILL);
    while (waitpid(-1, nullptr, WNOHANG) >= 0) {
      std::vector<pid_t> Left = children();
      if (Left.empty())
        return;
      for (pid_t Each : Left)
        kill(Each, SIGKILL);
      for (pid_t Each : Left)
        waitpid(Each, nullptr, 0);
    }
  }

  const Launch &What;
  const volatile int32_t *Epoch;
  std::vector<char *> Arguments, Environment;
  const int DriverSocket = supervisorDescriptor();
  int ChildEvents = -1;
  pid_t Child = 0;
  std::vector<pid_t> Orphans;
  int32_t OrphanEpoch = 0;
};

} // namespace

absl::StatusOr<std::unique_ptr<Supervisor>>
Supervisor::start(const Launch &What, const volatile int32_t *Epoch) {
  int Ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, Ends) != 0)
    return systemFailure("cannot start ", What.Path);
  Descriptor Ours(Ends[0]), Theirs(Ends[1]);
  pid_t Process = fork();
  if (Process < 0)
    return systemFailure("cannot start ", What.Path);
  if (Process == 0) {
    Launch WithSocket = What;
    WithSocket.Descriptors[supervisorDescriptor()] = Theirs.get();
    SupervisorProcess(WithSocket, Epoch).serve();
  }
  return std::unique_ptr<Supervisor>(
      new Supervisor(Process, std::move(Ours), What.Path));
}

Supervisor::~Supervisor() {
  shutdown(Control.get(), SHUT_RDWR);
  TEMP_FAILURE_RETRY(waitpid(Process, nullptr, 0));
}

void Supervisor::spawn() { send(Control.get(), "", 1, MSG_NOSIGNAL); }

absl::StatusOr<int> Supervisor::waitStatus() {
  int32_t Answer = 0;
  if (TEMP_FAILURE_RETRY(recv(Control.get(), &Answer, sizeof Answer,
                              MSG_WAITALL)) != sizeof Answer)
    return failure("the process that watches over ", Path,
                   " was killed, or could not enter the program's folder",
                   adviceOnTightLimits());
  if (Answer == -ENOENT)
    return failure("cannot run ", Path,
                   ": its interpreter is missing; check its #! line");
  if (Answer == -ENOEXEC)
    return failure("cannot run ", Path,
                   ": it is neither a program for this machine nor a script "
                   "with a #! line");
  if (Answer < 0)
    return failure("cannot run ", Path, ": ", std::strerror(-Answer),
                   adviceOnLimit(-Answer));
  return Answer;
}

} // namespace impact

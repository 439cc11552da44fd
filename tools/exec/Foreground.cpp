#include "exec/Foreground.h"

#include "exec/Ending.h"
#include "exec/FindProgram.h"
#include "exec/JobPool.h"
#include "exec/ProgramFile.h"
#include "support/Status.h"

#include <absl/strings/str_replace.h>

#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>

namespace impact {

absl::StatusOr<int> runOnTerminal(const Launch &Start) {
  struct sigaction Ignore {
  }, Saved{};
  Ignore.sa_handler = SIG_IGN;
  sigaction(SIGINT, &Ignore, &Saved);
  pid_t Child = fork();
  if (Child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    signal(SIGINT, SIG_DFL);
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_DFL);
    if (Start.prepareProcess())
      execve(Start.Path.c_str(), pointersTo(Start.Arguments).data(),
             pointersTo(Start.Environment).data());
    perror(Start.Path.c_str());
    _exit(127);
  }
  int Status = 0;
  while (Child > 0 && waitpid(Child, &Status, 0) < 0 && errno == EINTR)
    kill(Child, SIGTERM);
  sigaction(SIGINT, &Saved, nullptr);
  if (Child < 0)
    return systemFailure("cannot start ", Start.Path);
  return Status;
}

static absl::StatusOr<Run> runUnder(const std::vector<std::string> &Prefix,
                                    const Target &What, const Plan &Only,
                                    Program &Known) {
  IMPACT_ASSIGN_OR_RETURN(Launch Start, Launch::of(What));
  IMPACT_ASSIGN_OR_RETURN(ProgramFile File, inspectProgram(Start.Path));
  IMPACT_RETURN_IF_ERROR(checkRunnable(File, What.Command[0]));
  IMPACT_ASSIGN_OR_RETURN(Descriptor Input, makeInputFile(What.Input));
  SharedChannel Channel;
  IMPACT_RETURN_IF_ERROR(Channel.open());
  IMPACT_RETURN_IF_ERROR(Channel.prepare(Only, What));

  std::string InputPath = concat("/proc/", getpid(), "/fd/", Input.get());
  Start.Arguments[0] = Start.Path;
  for (auto Word = Prefix.rbegin(); Word != Prefix.rend(); ++Word)
    Start.Arguments.insert(
        Start.Arguments.begin(),
        absl::StrReplaceAll(*Word, {{InputPlaceholder, InputPath}}));
  IMPACT_ASSIGN_OR_RETURN(Start.Path, findProgram(Prefix[0]));
  if (Only.Replayed && Only.Replayed->Number != 0)
    Start.setRunNumber(Only.Replayed->Number);
  Start.attachTo(Channel.descriptor());
  IMPACT_ASSIGN_OR_RETURN(int Status, runOnTerminal(Start));
  Channel.removeSocketFiles();

  if (!Channel.live().Attached)
    return failure(Prefix[0], " ", describeWaitStatus(Status),
                   " without having run ", What.Command[0]);
  IMPACT_RETURN_IF_ERROR(
      checkAttached(Channel.live().Attached, What.Command[0]));
  Run Done = Channel.readRun(Known);
  Done.WaitStatus = Status;
  Done.HoldOutcomes.resize(Only.Holds.size());
  Channel.passOnWarnings();
  IMPACT_RETURN_IF_ERROR(runtimeFailure(Done));
  return Done;
}

absl::StatusOr<Run> runInForeground(const Target &What, const Plan &Only,
                                    Program &Known,
                                    const std::vector<std::string> &Prefix) {
  if (!Prefix.empty())
    return runUnder(Prefix, What, Only, Known);
  IMPACT_ASSIGN_OR_RETURN(auto Pool, JobPool::create(What, /*Echo=*/true));
  IMPACT_ASSIGN_OR_RETURN(Run Done, Pool->run(Only));
  Known = std::move(Pool->program());
  return Done;
}

} // namespace impact

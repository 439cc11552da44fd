#include "exec/Job.h"

#include "exec/Ending.h"
#include "exec/Killed.h"
#include "support/Interrupt.h"
#include "support/Status.h"

#include <sys/socket.h>
#include <sys/wait.h>

#include <filesystem>

namespace impact {

/// The output pipes are not polled for this long after a run starts, so that a
/// short run wakes the driver once and not for every line.
static constexpr int UnwatchedMilliseconds = 10;
static constexpr int TickMilliseconds = 50;
/// A round of polling that takes longer means that the driver was suspended, by
/// Ctrl-Z or with the machine. The rest of that time is not counted.
static constexpr double LongestRoundSeconds = 0.5;

absl::Status Job::openStreams() {
  IMPACT_RETURN_IF_ERROR(Channel.open(Setup.What.Jobs));
  IMPACT_RETURN_IF_ERROR(Output.open(Setup.Echo ? STDOUT_FILENO : -1,
                                     matchesOutput() ? OutputPatterns::MaxBytes
                                                     : Capture::ReportBytes));
  IMPACT_RETURN_IF_ERROR(Errors.open(Setup.Echo ? STDERR_FILENO : -1));
  IMPACT_ASSIGN_OR_RETURN(Input, makeInputFile(Setup.What.Input));
  return absl::OkStatus();
}

absl::Status Job::launch() {
  if (Processes)
    return absl::OkStatus();
  if (!Input)
    IMPACT_RETURN_IF_ERROR(openStreams());
  Descriptor ServersEnd;
  if (Setup.UsesForkServer) {
    int Ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, Ends) != 0)
      return systemFailure("cannot make a socket");
    Server = Descriptor(Ends[0]);
    ServersEnd = Descriptor(Ends[1]);
  }
  Launch Start = Setup.Start;
  Start.Descriptors = {{STDIN_FILENO, Input.get()},
                       {STDOUT_FILENO, Output.writeEnd()},
                       {STDERR_FILENO, errors().writeEnd()}};
  Start.attachTo(Channel.descriptor(), ServersEnd.get());
  Channel.detach();
  MemoryKills = countMemoryKills();
  LaunchedAt = secondsNow();
  IMPACT_ASSIGN_OR_RETURN(
      Processes, Supervisor::start(Start, Setup.UsesForkServer
                                              ? &Channel.live().Run.Process
                                              : nullptr));
  if (!Setup.UsesForkServer)
    return absl::OkStatus();
  Processes->spawn();
  absl::Status Ready = awaitServer();
  if (!Ready.ok())
    stop();
  return Ready;
}

absl::Status Job::awaitServer() {
  const std::string &Name = Setup.What.Command[0];
  // Loading is not part of a run, and may take longer than one.
  double Deadline = secondsNow() + std::max(Setup.What.TimeoutSeconds, 30.0);
  while (secondsNow() < Deadline) {
    pollfd Watched[] = {{Server.get(), POLLIN, 0},
                        {Processes->descriptor(), POLLIN, 0}};
    poll(Watched, 2, TickMilliseconds);
    Output.drain();
    Errors.drain();
    if (interrupted())
      return absl::CancelledError("interrupted");
    if (Watched[1].revents) {
      IMPACT_ASSIGN_OR_RETURN(int Status, Processes->waitStatus());
      if (uint32_t Attached = Channel.live().Attached)
        IMPACT_RETURN_IF_ERROR(checkAttached(Attached, Name));
      IMPACT_RETURN_IF_ERROR(runtimeFailure(Channel.readRun(Setup.Known)));
      return failure(Name, " ", describeWaitStatus(Status),
                     " before it reached main; check that it runs by itself",
                     adviceOnTightLimits(),
                     quoteOutput(errors().takeTail(Capture::ReportBytes)));
    }
    if (Watched[0].revents) {
      IMPACT_RETURN_IF_ERROR(receiveStatus(true).status());
      return Channel.readServerTables(Setup.Known);
    }
  }
  return failure(Name, " did not finish loading; check that it runs by itself, "
                       "or give a longer --timeout");
}

absl::Status Job::begin(Plan Next) {
  IMPACT_RETURN_IF_ERROR(launch());
  if (!Setup.UsesForkServer)
    Channel.detach();
  IMPACT_RETURN_IF_ERROR(Channel.prepare(Next));
  // The runs share the file's offset.
  if (!Setup.What.Input.empty())
    lseek(Input.get(), 0, SEEK_SET);
  CurrentPlan = std::move(Next);
  StartedAt = secondsNow();
  Waited = 0;
  FloodedAt.reset();
  if (Setup.UsesForkServer)
    send(Server.get(), "", 1, MSG_NOSIGNAL);
  else
    Processes->spawn();
  return absl::OkStatus();
}

int Job::watch(std::span<pollfd, WatchCount> Watched) const {
  bool JustStarted = !Setup.Echo && Waited * 1000 < UnwatchedMilliseconds;
  Watched[0] = {Server.get(), POLLIN, 0};
  Watched[1] = {Processes->descriptor(), POLLIN, 0};
  Watched[2] = {JustStarted ? -1 : Output.readEnd(), POLLIN, 0};
  Watched[3] = {JustStarted ? -1 : Errors.readEnd(), POLLIN, 0};
  return JustStarted ? UnwatchedMilliseconds : TickMilliseconds;
}

absl::StatusOr<int> Job::receiveStatus(bool FromServer) {
  int32_t Status = 0;
  if (FromServer &&
      TEMP_FAILURE_RETRY(recv(Server.get(), &Status, sizeof Status,
                              MSG_WAITALL)) == sizeof Status)
    return Status;
  IMPACT_ASSIGN_OR_RETURN(Status, Processes->waitStatus());
  if (!Setup.UsesForkServer)
    return Status;
  IMPACT_RETURN_IF_ERROR(runtimeFailure(Channel.readRun(Setup.Known)));
  IMPACT_RETURN_IF_ERROR(
      checkKilledBySystem(Status, secondsNow() - LaunchedAt, MemoryKills));
  errors().drain();
  return failure("the process that starts each run of ", Setup.What.Command[0],
                 " ", describeWaitStatus(Status),
                 "; if the program signals its parent, start it through a "
                 "shell script",
                 quoteOutput(errors().takeTail(Capture::ReportBytes)));
}

void Job::drain(Capture &Stream) {
  // A pipe that is full holds at least this much.
  constexpr size_t FloodBytes = 1 << 15;
  if (Stream.drain() >= FloodBytes)
    FloodedAt = Waited;
}

std::optional<absl::StatusOr<Run>>
Job::advance(std::span<const pollfd, WatchCount> Watched, double Seconds) {
  if (Watched[0].revents || Watched[1].revents) {
    absl::StatusOr<int> Status = receiveStatus(Watched[0].revents != 0);
    if (Status.ok())
      return finish(Cause::Ended, *Status);
    stop();
    return Status.status();
  }
  if (Watched[2].revents)
    drain(Output);
  if (Watched[3].revents)
    drain(Errors);
  Waited += std::min(Seconds, LongestRoundSeconds);
  if (Waited < Setup.What.TimeoutSeconds)
    return std::nullopt;
  Processes.reset();
  return finish(Cause::TimedOut, SIGKILL);
}

absl::StatusOr<Run> Job::finish(Cause Why, int WaitStatus) {
  Plan Followed = *std::exchange(CurrentPlan, std::nullopt);
  Run Done = Channel.readRun(Setup.Known);
  Done.Seconds = secondsNow() - StartedAt;
  Done.WaitStatus = WaitStatus;
  Done.HoldOutcomes.resize(Followed.Holds.size());
  drain(Output);
  drain(Errors);
  // A run that prints without end waits for the driver now and then. That is
  // not why it has not ended.
  if (FloodedAt && Waited - *FloodedAt <= LongestRoundSeconds)
    Done.Summary.Flags &= ~format::RunSummary::WaitingOutside;
  Channel.passOnWarnings();
  absl::StatusOr<std::string> OutputFailure =
      judgeOutput(Setup.What.Patterns, Output.kept());
  Done.OutputTail = readableOutput(Output.takeTail(Capture::ReportBytes));
  Done.ErrorTail = readableOutput(Errors.takeTail());
  for (const std::string &File : Setup.What.OutputFiles)
    Output.hash().addFile(std::filesystem::path(Setup.What.Directory) / File);
  Done.OutputHash = Output.hash().take();
  IMPACT_RETURN_IF_ERROR(OutputFailure.status());
  IMPACT_RETURN_IF_ERROR(judge(Done, Followed, Why, *OutputFailure));
  return Done;
}

absl::Status Job::judge(Run &Done, const Plan &Followed, Cause Why,
                        const std::string &OutputFailure) const {
  const std::string &Name = Setup.What.Command[0];
  if (!Setup.UsesForkServer && Channel.live().Magic == format::ChannelMagic) {
    if (!Channel.live().Attached)
      return failure(
          Name, NotInstrumented, StartedNoneThatIs,
          "; compile and link the program with impact-cc or impact-c++",
          Done.WaitStatus
              ? quoteOutput(matchesOutput() ? Done.OutputTail : Done.ErrorTail)
              : "");
    IMPACT_RETURN_IF_ERROR(checkAttached(Channel.live().Attached, Name));
  }
  IMPACT_RETURN_IF_ERROR(runtimeFailure(Done));
  // A run may fail in a library's constructor, before any table has come.
  if (Setup.Known.siteTables().empty() && Done.Findings.empty())
    return failure(Name, " has Impact's runtime, but its code is not "
                         "instrumented; compile it with impact-cc or "
                         "impact-c++ too");
  if (Why == Cause::TimedOut)
    return judgeTimeout(Done, Followed, Setup.Known, Setup.What.TimeoutSeconds);
  // In these cases the wait status is not the program's own.
  absl::Status Killed =
      checkKilledBySystem(Done.WaitStatus, Done.Seconds, MemoryKills);
  if (!Killed.ok() || Done.Summary.Failure || Channel.live().Excused)
    return Done.Findings.empty() ? Killed : absl::OkStatus();
  if (!OutputFailure.empty() && WIFEXITED(Done.WaitStatus) &&
      Done.Findings.empty())
    addOutputFinding(Done, Setup.Known, OutputFailure);
  else if (Setup.What.Patterns.Pass.empty() || !WIFEXITED(Done.WaitStatus))
    judgeExit(Done, Followed, Setup.Known, Setup.What.OkStatuses);
  return absl::OkStatus();
}

void Job::stop() {
  Processes.reset();
  CurrentPlan.reset();
  for (Capture *Stream : {&Output, &Errors}) {
    Stream->drain();
    Stream->takeTail();
    Stream->hash().take();
  }
}

} // namespace impact

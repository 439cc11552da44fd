#include "exec/Job.h"

#include "exec/Ending.h"
#include "exec/Killed.h"
#include "exec/ServerEnding.h"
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
/// How often to look for a change in the channel, which no descriptor signals.
static constexpr int ShortTickMilliseconds = 1;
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
  if (Number != 0)
    Start.setRunNumber(Number);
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

static bool repeatsCalls(const Plan &Next) {
  return Next.Replayed && Next.Replayed->Inputs.hasCalls();
}

absl::Status Job::begin(Plan Next) {
  if (!Setup.What.Client.empty()) {
    // One count serves both sides of a comparison, which may run at once.
    static uint64_t ServerRuns = 0;
    Number = repeatsCalls(Next) ? Next.Replayed->Number : ++ServerRuns;
    // The supervisor has the environment of one run.
    Processes.reset();
    if (!repeatsCalls(Next)) {
      IMPACT_ASSIGN_OR_RETURN(
          Tester, Client::create(Setup.What, Number,
                                 Next.Options.searchesSerially(), Setup.Echo));
    }
  }
  IMPACT_RETURN_IF_ERROR(launch());
  if (!Setup.UsesForkServer)
    Channel.detach();
  IMPACT_RETURN_IF_ERROR(Channel.prepare(Next, Setup.What));
  // The runs share the file's offset.
  if (!Setup.What.Input.empty())
    lseek(Input.get(), 0, SEEK_SET);
  CurrentPlan = std::move(Next);
  StartedAt = secondsNow();
  Waited = 0;
  FloodedAt = FoundAt = ReachedEndAt = std::nullopt;
  WaitStatus.reset();
  if (Setup.UsesForkServer)
    send(Server.get(), "", 1, MSG_NOSIGNAL);
  else
    Processes->spawn();
  return absl::OkStatus();
}

int Job::watch(std::span<pollfd, WatchCount> Watched) const {
  bool JustStarted = !Setup.Echo && Waited * 1000 < UnwatchedMilliseconds;
  Watched[0] = {Server.get(), POLLIN, 0};
  Watched[1] = {WaitStatus ? -1 : Processes->descriptor(), POLLIN, 0};
  Watched[2] = {JustStarted ? -1 : Output.readEnd(), POLLIN, 0};
  Watched[3] = {JustStarted ? -1 : Errors.readEnd(), POLLIN, 0};
  auto OfClient = Watched.last<Client::WatchCount>();
  std::fill(OfClient.begin(), OfClient.end(), pollfd{-1, 0, 0});
  if (Tester ? Tester->watch(OfClient) : repeatsCalls(*CurrentPlan))
    return ShortTickMilliseconds;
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

absl::Status Job::handlePoll(std::span<const pollfd, WatchCount> Watched) {
  if (Watched[0].revents || Watched[1].revents) {
    IMPACT_ASSIGN_OR_RETURN(WaitStatus, receiveStatus(Watched[0].revents != 0));
  }
  if (Watched[2].revents)
    drain(Output);
  if (Watched[3].revents)
    drain(Errors);
  return Tester ? Tester->advance(Watched.last<Client::WatchCount>(), Channel)
                : absl::OkStatus();
}

/// The searched process may be at the end of the saved run before the others
/// are. They get as long as the saved run took, and some more.
bool Job::replayIsOver() {
  const Run *Saved = CurrentPlan->Replayed;
  const volatile format::SharedSummary &Shared = Channel.live().Shared;
  if (!Saved || !(Shared.Flags & format::SharedSummary::ReachedEnd))
    return false;
  ReachedEndAt = ReachedEndAt.value_or(Waited);
  bool AwaitsOthers =
      (!Saved->Findings.empty() &&
       Saved->Findings[0].Source == FindingSource::OtherProcess) ||
      (Channel.live().Run.DivergedStep == 0 &&
       Shared.SendsRepeated < Saved->Inputs.finishedSends());
  return !AwaitsOthers || Waited - *ReachedEndAt > 1 + 2 * Saved->Seconds;
}

std::optional<Job::Cause> Job::causeToEnd() {
  // A finding ends its process, but maybe not the script or parent around it.
  // That gets a moment to clean up.
  constexpr double SecondsAfterFinding = 0.5;
  bool HasFinding = Channel.hasFinding();
  if (HasFinding)
    FoundAt = FoundAt.value_or(Waited);
  // A client may well tell its server to exit, and go on.
  if (WaitStatus &&
      (!Tester || !Tester->hasStarted() || Tester->waitStatus() || HasFinding))
    return Cause::Ended;
  bool AwaitsUser = CurrentPlan->Options.BreakOnReport.value();
  if (Channel.live().Shared.AwaitsDebugger != 0 ||
      (HasFinding ? !AwaitsUser && Waited - *FoundAt > SecondsAfterFinding
                  : replayIsOver()) ||
      (Tester && Tester->isOver()))
    return Cause::Stopped;
  return Waited < Setup.What.TimeoutSeconds ? std::nullopt
                                            : std::optional(Cause::TimedOut);
}

void Job::attachDebugger(Cause Why) {
  int Waiting = Channel.live().Shared.AwaitsDebugger;
  if (!Setup.What.AttachDebugger || (Waiting == 0 && Why == Cause::Ended))
    return;
  drain(Output);
  drain(Errors);
  Setup.What.AttachDebugger(Waiting != 0 ? Waiting
                                         : Channel.live().Run.Process);
}

std::optional<absl::StatusOr<Run>>
Job::advance(std::span<const pollfd, WatchCount> Watched, double Seconds) {
  if (absl::Status Handled = handlePoll(Watched); !Handled.ok()) {
    stop();
    return Handled;
  }
  Waited += std::min(Seconds, LongestRoundSeconds);
  std::optional<Cause> Why = causeToEnd();
  if (!Why)
    return std::nullopt;
  attachDebugger(*Why);
  if (*Why != Cause::Ended)
    Processes.reset();
  absl::StatusOr<Run> Done = finish(*Why);
  Tester.reset();
  Channel.removeSocketFiles();
  return Done;
}

/// Whether judge() may give the run a finding for anything but its output.
bool Job::mayHaveFailed() const {
  const std::vector<int> &Ok = Setup.What.OkStatuses;
  return !WaitStatus || !WIFEXITED(*WaitStatus) ||
         !std::count(Ok.begin(), Ok.end(), WEXITSTATUS(*WaitStatus)) ||
         Channel.hasFinding() || !Setup.What.Client.empty();
}

absl::StatusOr<Run> Job::finish(Cause Why) {
  Plan Followed = *std::exchange(CurrentPlan, std::nullopt);
  drain(Output);
  drain(Errors);
  absl::StatusOr<std::string> OutputFailure =
      judgeOutput(Setup.What.Patterns, Output.kept());
  if (!OutputFailure.ok() || !OutputFailure->empty() || mayHaveFailed())
    Followed.NeedsTrace = nullptr;
  Run Done = Channel.readRun(Setup.Known, Followed.NeedsTrace);
  Done.Seconds = secondsNow() - StartedAt;
  Done.WaitStatus = WaitStatus.value_or(SIGKILL);
  Done.Number = Number;
  finishFatalSend(Done);
  Done.HoldOutcomes.resize(Followed.Holds.size());
  // A run that prints without end waits for the driver now and then. That is
  // not why it has not ended.
  if (FloodedAt && Waited - *FloodedAt <= LongestRoundSeconds)
    Done.Summary.Flags &= ~format::RunSummary::WaitingOutside;
  Channel.passOnWarnings();
  Done.OutputTail = readableOutput(Output.takeTail(Capture::ReportBytes));
  Done.ErrorTail = readableOutput(Errors.takeTail());
  // What a server prints depends on the order in which its requests come.
  if (Tester)
    Done.ClientTail = Tester->finish(Output.hash());
  for (const std::string &File : Setup.What.OutputFiles)
    Output.hash().addFile(std::filesystem::path(Setup.What.Directory) / File);
  Done.OutputHash = Output.hash().take();
  IMPACT_RETURN_IF_ERROR(OutputFailure.status());
  IMPACT_RETURN_IF_ERROR(judge(Done, Followed, Why, *OutputFailure));
  return Done;
}

/// Returns an error if the run was none that Impact can judge.
absl::Status Job::checkRuntime(const Run &Done) const {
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
  return absl::OkStatus();
}

absl::Status Job::judge(Run &Done, const Plan &Followed, Cause Why,
                        const std::string &OutputFailure) const {
  IMPACT_RETURN_IF_ERROR(checkRuntime(Done));
  placeTerminationAtCheck(Done, Setup.Known);
  // The wait status then says nothing more.
  if (!Done.Findings.empty() || Channel.live().Excused)
    return absl::OkStatus();
  if (WaitStatus)
    IMPACT_RETURN_IF_ERROR(
        checkKilledBySystem(*WaitStatus, Done.Seconds, MemoryKills));
  const Target &What = Setup.What;
  bool IsServer =
      !What.Client.empty() && !serverHasCrashed(WaitStatus.value_or(0));
  if (Tester && !Tester->hasStarted())
    return neverListened(Done, What, WaitStatus);
  if (Tester && IsServer)
    judgeClient(Done, What, Tester->waitStatus());
  else if (Why == Cause::TimedOut && !WaitStatus)
    return judgeTimeout(Done, Followed, Setup.Known, What.TimeoutSeconds);
  else if (Followed.Replayed && (IsServer || Why == Cause::Stopped))
    repeatSavedEnding(Done, *Followed.Replayed);
  else if (!OutputFailure.empty() && WIFEXITED(Done.WaitStatus))
    addOutputFinding(Done, Setup.Known, OutputFailure);
  else if (What.Patterns.Pass.empty() || !WIFEXITED(Done.WaitStatus))
    judgeExit(Done, Setup.Known, What.OkStatuses);
  return absl::OkStatus();
}

void Job::stop() {
  Tester.reset();
  Processes.reset();
  if (busy())
    Channel.removeSocketFiles();
  CurrentPlan.reset();
  for (Capture *Stream : {&Output, &Errors}) {
    Stream->drain();
    Stream->takeTail();
    Stream->hash().take();
  }
}

} // namespace impact

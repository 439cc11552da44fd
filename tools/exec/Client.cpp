#include "exec/Client.h"

#include "support/Interrupt.h"
#include "support/Status.h"

#include <unistd.h>

namespace impact {

absl::StatusOr<std::unique_ptr<Client>> Client::create(const Target &Server,
                                                       uint64_t RunNumber,
                                                       bool IsSerial,
                                                       bool Echo) {
  Target Shell = Server;
  Shell.Command = {"/bin/sh", "-c", Server.Client};
  auto Made = std::make_unique<Client>();
  Made->IsSerial = IsSerial;
  IMPACT_ASSIGN_OR_RETURN(Made->Start, Launch::of(Shell));
  IMPACT_ASSIGN_OR_RETURN(Made->Input, makeInputFile(""));
  IMPACT_RETURN_IF_ERROR(Made->Output.open(Echo ? STDOUT_FILENO : -1));
  Made->Start.setRunNumber(RunNumber);
  Made->Start.Descriptors = {{STDIN_FILENO, Made->Input.get()},
                             {STDOUT_FILENO, Made->Output.writeEnd()},
                             {STDERR_FILENO, Made->Output.writeEnd()}};
  return Made;
}

bool Client::watch(std::span<pollfd, WatchCount> Watched) const {
  bool Runs = Reached == Stage::Running;
  Watched[0] = {Runs ? Processes->descriptor() : -1, POLLIN, 0};
  Watched[1] = {Output.readEnd(), POLLIN, 0};
  return !Runs;
}

void Client::enter(Stage Next, const SharedChannel &Channel) {
  Reached = Next;
  ReachedAt = secondsNow();
  IdleWaitsThen = Channel.live().Shared.IdleWaits;
  Channel.setClientRuns(Next == Stage::Running);
}

/// The first idle wait may have begun before this stage did, but the server has
/// looked at its sockets again before the second. One that never rests, or runs
/// in native mode and cannot say, gets a fixed time.
bool Client::serverIsAtRest(const SharedChannel &Channel) const {
  constexpr double SerialSeconds = 0.25, NativeSeconds = 0.05;
  return Channel.live().Shared.IdleWaits - IdleWaitsThen >= 2 ||
         secondsNow() - ReachedAt > (IsSerial ? SerialSeconds : NativeSeconds);
}

absl::Status Client::advance(std::span<const pollfd, WatchCount> Watched,
                             const SharedChannel &Channel) {
  if (Watched[1].revents)
    Output.drain();
  if (Reached == Stage::AwaitsListener &&
      Channel.live().Shared.Flags & format::SharedSummary::Listens) {
    enter(Stage::AwaitsRest, Channel);
  } else if (Reached == Stage::AwaitsRest && serverIsAtRest(Channel)) {
    IMPACT_ASSIGN_OR_RETURN(Processes, Supervisor::start(Start));
    enter(Stage::Running, Channel);
    Processes->spawn();
  } else if (Reached == Stage::Running && Watched[0].revents) {
    IMPACT_ASSIGN_OR_RETURN(Status, Processes->waitStatus());
    enter(Stage::HasEnded, Channel);
  } else if (Reached == Stage::HasEnded && serverIsAtRest(Channel)) {
    enter(Stage::Over, Channel);
  }
  return absl::OkStatus();
}

std::string Client::finish(StreamHash &Hash) {
  Processes.reset();
  Output.drain();
  Hash = Output.hash();
  return readableOutput(Output.takeTail());
}

} // namespace impact

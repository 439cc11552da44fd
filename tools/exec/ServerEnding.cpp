#include "exec/ServerEnding.h"

#include "exec/Ending.h"
#include "exec/Launch.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>

#include <sys/wait.h>

#include <cerrno>

namespace impact {

using format::FindingKind;
using format::Input;

absl::Status neverListened(const Run &Done, const Target &Server,
                           std::optional<int> WaitStatus) {
  uint32_t Flags = Done.Shared.Flags;
  std::string Printed = quoteOutput(Done.OutputTail + Done.ErrorTail);
  const std::string &Name = Server.Command[0];
  if (Flags & format::SharedSummary::Listens && WaitStatus)
    return failure("the server ", Name, " ", describeWaitStatus(*WaitStatus),
                   " before its client could start; if it is a daemon, keep it "
                   "in the foreground",
                   Printed);
  std::string Advice =
      Flags & format::SharedSummary::AddressInUse
          ? concat("its address is in use. Stop whatever has it; under -j, "
                   "derive one for each run from $",
                   RunVariable)
      : !WaitStatus     ? "--client is for a program that calls listen()"
      : WaitStatus == 0 ? "if it is a daemon, keep it in the foreground"
                        : "check that it starts by itself, also after it has "
                          "been killed";
  return failure(
      "the server ", Name, " never listened: it ",
      WaitStatus ? describeWaitStatus(*WaitStatus)
                 : concat("was stopped after ", Server.TimeoutSeconds, " s"),
      "; ", Advice, Printed);
}

bool serverHasCrashed(int WaitStatus) {
  constexpr int Stopping[] = {SIGTERM, SIGINT, SIGKILL, SIGHUP, SIGQUIT};
  return WIFSIGNALED(WaitStatus) &&
         !absl::c_linear_search(Stopping, WTERMSIG(WaitStatus));
}

void judgeClient(Run &Done, const Target &Server,
                 std::optional<int> WaitStatus) {
  Done.WaitStatus = WaitStatus.value_or(SIGKILL);
  if (WIFEXITED(Done.WaitStatus) &&
      absl::c_linear_search(Server.OkStatuses, WEXITSTATUS(Done.WaitStatus)))
    return;
  FindingKind Kind =
      WaitStatus ? FindingKind::ExitStatus : FindingKind::Timeout;
  std::string What = WaitStatus
                         ? describeWaitStatus(*WaitStatus)
                         : concat("had not ended after ", Server.TimeoutSeconds,
                                  " s. --timeout SECONDS lifts this limit");
  Done.Findings.push_back(
      {Kind,
       {},
       concat("WARNING: Impact: ", describe(Kind), "\n  The client ", What,
              ".\nSUMMARY: Impact: ", describe(Kind), " of the client\n"),
       static_cast<uint32_t>(Done.Events.size()),
       FindingSource::Client});
}

bool hasSentTheSame(const Run &Done, const Run &Saved) {
  return Done.Shared.ChangedSend == 0 &&
         Done.Shared.SendsRepeated >= Saved.Inputs.finishedSends();
}

void repeatSavedEnding(Run &Done, const Run &Saved) {
  Done.WaitStatus = 0;
  if (!hasSentTheSame(Done, Saved) || Done.Shared.UnusedInput != 0 ||
      Done.Summary.DivergedStep != 0)
    return;
  Done.ClientTail = Saved.ClientTail;
  Done.OutputHash = Saved.OutputHash;
  if (Saved.Findings.empty() ||
      Saved.Findings[0].Source < FindingSource::Ending)
    return;
  Done.WaitStatus = Saved.WaitStatus;
  RunFinding &Again = Done.Findings.emplace_back(Saved.Findings[0]);
  Again.Position = Done.Events.size();
  Again.Parties.clear();
  for (format::Party Each : Saved.Findings[0].Parties) {
    auto Same = absl::c_find_if(Done.Contexts, [&](const format::Context &Own) {
      return Own.Key == Saved.key(Each.Where);
    });
    if (Same != Done.Contexts.end() && Each.Thread < Done.Threads.size())
      Again.Parties.push_back({Each.Thread, static_cast<format::ContextIndex>(
                                                Same - Done.Contexts.begin())});
  }
}

void finishFatalSend(Run &Done) {
  if (!WIFSIGNALED(Done.WaitStatus) || WTERMSIG(Done.WaitStatus) != SIGPIPE)
    return;
  for (Input &Each : Done.Inputs.Records)
    if (Each.Kind == format::InputKind::Send && Each.Process == 0 &&
        Each.ThreadNumber == Done.Summary.Current &&
        !(Each.Flags & Input::Finished)) {
      Each.Result = -EPIPE;
      Each.Time = Done.Summary.Duration;
      Each.Flags |= Input::Finished;
    }
}

} // namespace impact

#include "exec/Ending.h"

#include "exec/FailedCheck.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include <sys/wait.h>

#include <algorithm>
#include <cstring>

namespace impact {

using format::FindingKind;

std::string describeWaitStatus(int WaitStatus) {
  if (!WIFSIGNALED(WaitStatus))
    return concat("exited with status ", WEXITSTATUS(WaitStatus));
  return "was killed by " + signalName(WTERMSIG(WaitStatus));
}

std::string quoteOutput(std::string_view Tail) {
  std::string Lines = indented(Tail, "  ");
  return Lines.empty() ? "" : "\nIt printed:\n" + Lines;
}

absl::Status notInstrumented(const std::string &Name) {
  return failure(Name, NotInstrumented,
                 "; compile and link it with "
                 "impact-cc or impact-c++");
}

absl::Status checkAttached(uint32_t Attached, const std::string &Name) {
  if (Attached == 0)
    return notInstrumented(Name);
  if (Attached != format::ChannelVersion)
    return failure(Name, " was built by another version of Impact; rebuild it "
                         "with this one's impact-cc or impact-c++");
  return absl::OkStatus();
}

absl::Status runtimeFailure(const Run &Done) {
  // Trouble that came after a finding does not undo it.
  if (!Done.Summary.Failure || !Done.Findings.empty())
    return absl::OkStatus();
  return failure(
      absl::StripAsciiWhitespace(Done.Text.c_str() + Done.Summary.Failure));
}

static std::string placeInWords(const Location &Place) {
  return concat(Place.File, ":", Place.Line, " in ", Place.Function);
}

/// Adds a finding that the driver made itself, in the format of the runtime's
/// reports.
static void addDriverFinding(Run &Done, const Program &Known, FindingKind Kind,
                             const std::string &Sentence,
                             const char *LocationPhrase,
                             std::vector<format::Party> Parties) {
  constexpr size_t MaxStacks = 24;
  std::string Text =
      concat("WARNING: Impact: ", describe(Kind), "\n  ", Sentence, "\n");
  std::string Summary;
  std::erase_if(Parties, [&](const format::Party &Each) {
    return Known.stack(Done.key(Each.Where)).empty();
  });
  for (size_t Index = 0; Index < std::min(Parties.size(), MaxStacks); ++Index) {
    format::ContextKey Key = Done.key(Parties[Index].Where);
    Text +=
        concat("  Thread T", Parties[Index].Thread, " ", LocationPhrase, ":\n");
    size_t Depth = 0;
    for (const Site *Frame : Known.stack(Key))
      Text += concat("    #", Depth++, " ", Frame->FunctionName, " ",
                     Frame->File, ":", Frame->Line, "\n");
    if (Index == 0)
      Summary = " " + placeInWords(Known.locate(Key));
  }
  Text += concat("SUMMARY: Impact: ", describe(Kind), Summary, "\n");
  Done.Findings.push_back({Kind, std::move(Parties), std::move(Text),
                           static_cast<uint32_t>(Done.Events.size()),
                           FindingSource::Ending});
}

/// Returns the thread that called exit, or else the one that ran last. A return
/// from main has no site, so the thread's last known location is used.
static format::Party endingParty(const Run &Done, const Program &Known) {
  format::ThreadIndex Thread = Done.Summary.Current;
  auto Exit = std::find_if(Done.Events.rbegin(), Done.Events.rend(),
                           [](const format::Event &Each) {
                             return Each.What == format::Action::Exit;
                           });
  if (Exit != Done.Events.rend())
    Thread = Exit->Thread;
  for (; Exit != Done.Events.rend(); ++Exit)
    if (Exit->Thread == Thread && !Known.stack(Done.key(Exit->Where)).empty())
      return {Thread, Exit->Where};
  return {Thread, Done.Threads[Thread].Where};
}

void placeTerminationAtCheck(Run &Done, const Program &Known) {
  std::string Printed = Done.OutputTail + Done.ErrorTail;
  // The words of libstdc++ and of libc++.
  if (!absl::StrContains(Printed, "terminate called") &&
      !absl::StrContains(Printed, "libc++abi: terminating"))
    return;
  if (auto Check = findFailedCheck(Done, Known))
    for (RunFinding &Each : Done.Findings)
      if (Each.Kind == FindingKind::Crash && !Each.Parties.empty())
        Each.Parties.insert(Each.Parties.begin(),
                            {Each.Parties[0].Thread, *Check});
}

/// Adds a finding at the check that failed, or else where the program ended.
static void addEndingFinding(Run &Done, const Program &Known, FindingKind Kind,
                             const std::string &Sentence) {
  format::Party Ending = endingParty(Done, Known);
  auto Check =
      Kind == FindingKind::Crash ? std::nullopt : findFailedCheck(Done, Known);
  addDriverFinding(Done, Known, Kind, Sentence,
                   Check ? "ended it, after a check had failed at"
                         : "was last seen at",
                   {{Ending.Thread, Check.value_or(Ending.Where)}});
}

/// Adds a timeout with every thread that has not ended, running ones first.
static void addTimeout(Run &Done, const Program &Known,
                       const std::string &Sentence) {
  std::vector<format::Party> Parties;
  for (uint32_t Thread = 0; Thread < Done.Threads.size(); ++Thread)
    if (Done.Threads[Thread].State != format::ThreadRecord::Finished)
      Parties.push_back({Thread, Done.Threads[Thread].Where});
  std::stable_partition(Parties.begin(), Parties.end(), [&](auto Each) {
    return Done.Threads[Each.Thread].State == format::ThreadRecord::Running;
  });
  addDriverFinding(Done, Known, FindingKind::Timeout, Sentence, "was at",
                   std::move(Parties));
}

void judgeExit(Run &Done, const Program &Known,
               const std::vector<int> &OkStatuses) {
  bool Killed = WIFSIGNALED(Done.WaitStatus);
  bool Passes = !Killed && std::count(OkStatuses.begin(), OkStatuses.end(),
                                      WEXITSTATUS(Done.WaitStatus));
  if (Passes)
    return;
  // In serial mode, the runtime has reported this already.
  if (Done.wasKilledByAlarm())
    return addTimeout(
        Done, Known,
        "The program had not ended when its own timer sent SIGALRM.");
  addEndingFinding(
      Done, Known, Killed ? FindingKind::Crash : FindingKind::ExitStatus,
      concat("The program ", describeWaitStatus(Done.WaitStatus), "."));
}

void addOutputFinding(Run &Done, const Program &Known,
                      const std::string &OutputFailure) {
  addEndingFinding(Done, Known, FindingKind::ExitStatus,
                   concat(OutputFailure, " The program ",
                          describeWaitStatus(Done.WaitStatus), "."));
}

/// Names the call that a run waits in, as in ", in read at app.c:12 in worker".
static std::string describeOutsideWait(const Run &Done, const Program &Known) {
  format::ContextIndex Where = Done.Threads[Done.Summary.Current].Where;
  for (const format::ThreadRecord &Each : Done.Threads) {
    format::Action What = Done.Contexts[Each.Where].What;
    if (Each.State != format::ThreadRecord::Finished &&
        (What == format::Action::Receive || What == format::Action::Send))
      Where = Each.Where;
  }
  std::vector<const Site *> Frames = Known.stack(Done.key(Where));
  if (Frames.empty())
    return "";
  std::string Call(Frames[0]->Detail);
  return concat(", in ",
                Call.empty() ? describe(Done.Contexts[Where].What) : Call,
                " at ", placeInWords(Known.locate(Done.key(Where))));
}

absl::Status judgeTimeout(Run &Done, const Plan &Asked, const Program &Known,
                          double Seconds) {
  if (Asked.Options.Mode.value() == RunMode::Serial &&
      Done.Summary.Flags & format::RunSummary::WaitingOutside)
    return failure("a run was stopped after ", Seconds,
                   " s waiting for something outside the process",
                   describeOutsideWait(Done, Known),
                   Done.Shared.Flags & format::SharedSummary::Listens
                       ? "; if it is a server, give --client COMMAND; otherwise"
                       : ";",
                   " try --mode native, or a longer --timeout");
  addTimeout(Done, Known,
             concat("The program had not ended after ", Seconds,
                    " s. --timeout SECONDS lifts this limit."));
  return absl::OkStatus();
}

} // namespace impact

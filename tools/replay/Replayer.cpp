#include "replay/Replayer.h"

#include "constraints/Script.h"
#include "constraints/Wording.h"
#include "exec/ServerEnding.h"
#include "support/Status.h"
#include "support/Text.h"

namespace impact {
namespace {

bool endAlike(const Run &One, const Run &Other) {
  return !One.Findings.empty() && !Other.Findings.empty() &&
         One.Findings[0].Kind == Other.Findings[0].Kind;
}

/// The trace, followed by the event at which the finding occurred. That event
/// never took effect and so was not traced, but a replay must run it next.
Run withFatalEvent(const Run &Done) {
  Run Result;
  Result.Contexts = Done.Contexts;
  Result.Threads = Done.Threads;
  Result.Events = Done.Events;
  if (Done.Findings.empty() || Done.Findings[0].Parties.empty() ||
      Done.Findings[0].Source == FindingSource::OtherProcess ||
      Done.isTruncated())
    return Result;
  format::FindingKind Kind = Done.Findings[0].Kind;
  format::Party Culprit = Done.Findings[0].Parties[0];
  const format::Context &Where = Done.Contexts[Culprit.Where];
  bool IsPoint = format::isPlainAccess(Where.What)
                     ? (Where.Flags & format::Context::Racy) != 0
                     : Where.What != format::Action::Call;
  if (IsPoint && Kind != format::FindingKind::Deadlock &&
      Kind != format::FindingKind::Livelock &&
      Kind != format::FindingKind::Timeout &&
      Kind != format::FindingKind::ExitStatus) {
    format::Event Fatal{};
    Fatal.Where = Culprit.Where;
    Fatal.Thread = Culprit.Thread;
    Fatal.What = Where.What;
    Result.Events.push_back(Fatal);
  }
  return Result;
}

/// Whether the program lacks most of the saved run's sites in the user's own
/// files. Sites keep their IDs through most edits, so another version of the
/// same program still has most of them.
bool isAnotherProgram(const SavedRun &Saved, const Program &Code) {
  size_t Sites = 0, Kept = 0;
  for (size_t Index = 0; Index < Saved.Places.size(); ++Index) {
    const format::Context &Node = Saved.Evidence.Contexts[Index];
    // A frame in a system header has the place of its caller.
    if (Node.Site == 0 || Saved.Places[Index] == Saved.Places[Node.Parent])
      continue;
    ++Sites;
    Kept += Code.site(Node.Site) != nullptr;
  }
  return 2 * Kept < Sites;
}

std::string explainDivergence(const SavedRun &Saved, const Replayed &Result,
                              const Program &Code) {
  const format::RunSummary &Summary = Result.Done.Summary;
  const std::vector<format::ScriptStep> &Steps = Result.Used.Follow.Steps;
  size_t Total = Saved.Evidence.Events.size();
  if (Summary.DivergedStep == 0 || Summary.DivergedStep > Steps.size())
    return "";
  size_t Position = Steps[Summary.DivergedStep - 1].Position;
  if (Position >= Total)
    return "";
  std::string Instead = "but that could not happen in the saved order";
  if (format::isWeakRead(Saved.Evidence.Events[Position]))
    Instead = "but this build does not allow that there, as after a fix";
  if (Summary.DivergedAt != 0 &&
      Summary.DivergedAt < Result.Done.Contexts.size())
    Instead =
        concat("but that thread came to a ",
               format::describe(Result.Done.Contexts[Summary.DivergedAt].What),
               Wording(Code, Result.Done).at(Summary.DivergedAt));
  return concat(
      "could not be followed at event ", withCommas(Position + 1), " of ",
      withCommas(Total), ": it has \"",
      Wording(Saved.Evidence, Saved.Places, Saved.Spellings).sentence(Position),
      "\", ", Instead);
}

/// The input that the shared summary names by this number, or null.
const format::Input *inputNumbered(const Run &Saved, uint32_t Number) {
  const std::vector<format::Input> &All = Saved.Inputs.Records;
  return Number == 0 || Number > All.size() ? nullptr : &All[Number - 1];
}

std::string threadOf(const format::Input &Call) {
  return concat(Wording::thread(Call.ThreadNumber),
                Call.Process == 0 ? "" : " of another process");
}

std::string explainUnusedInput(const Run &Saved, const Run &Done) {
  const format::SharedSummary &Shared = Done.Shared;
  const format::Input *Unused = inputNumbered(Saved, Shared.UnusedInput);
  if (!Unused)
    return "";
  std::string Then = describeCall(Unused->Kind, Unused->Descriptor),
              Now = describeCall(Shared.OtherKind, Shared.OtherDescriptor);
  return concat(
      "could not be followed at input ", withCommas(Shared.UnusedInput), " of ",
      withCommas(Saved.Inputs.Records.size()), ": it has a ", Then, " by ",
      threadOf(*Unused), ", but that thread ",
      Now == Then ? "had too little room for it" : "came to a " + Now);
}

std::string explainChangedSends(const Run &Saved, const Run &Done) {
  constexpr size_t MostShown = 80;
  const format::SharedSummary &Shared = Done.Shared;
  if (const format::Input *Send = inputNumbered(Saved, Shared.ChangedSend)) {
    std::string_view Then = Saved.Inputs.firstPiece(*Send);
    return concat(threadOf(*Send), " sent ",
                  quoteBytes({Shared.ChangedBytes, sizeof Shared.ChangedBytes},
                             Shared.ChangedSize, MostShown),
                  " on descriptor ", Send->Descriptor,
                  ", where the saved run has ",
                  quoteBytes(Then, Then.size(), MostShown));
  }
  return hasSentTheSame(Done, Saved)
             ? ""
             : concat("It made only ", withCommas(Shared.SendsRepeated),
                      " of the saved run's ",
                      counted(Saved.Inputs.finishedSends(), "send"));
}

} // namespace

Plan planToFollow(const Plan &Cause, const Run &Done, bool Serial) {
  Plan Result{Cause.Options, Cause.RacySites, {}, {}};
  // The script already contains the effects of these options.
  Result.Options.EarlyTimeouts.reset();
  Result.Options.Overtaking.reset();
  Result.Options.SpuriousWakeups.reset();
  if (Result.Options.Memory.isSet())
    Result.Options.WeakReads = 0;
  // The saved order is repeated however long that keeps a thread waiting. It
  // may come from native mode, or from a release that had no such limit.
  Result.Options.MaxDelay = rt::UnlimitedTime;
  Result.Options.clearNoise();
  Result.Options.Mode = Serial ? RunMode::Serial : RunMode::Native;
  // This picker never preempts, so the last thread of the trace runs on to its
  // failure.
  Result.Options.Picker = PickerKind::Oldest;
  Result.Options.FairSteps = Cause.Options.FairSteps.value() + lengthOf(Done);
  Result.Follow =
      Serial ? totalOrderScript(withFatalEvent(Done)) : parallelScript(Done);
  for (format::ScriptStep &Step : Result.Follow.Steps)
    Step.RepeatsPoll = Step.What == format::Action::Receive &&
                       (Step.Flags & format::Event::Try) != 0;
  return Result;
}

absl::StatusOr<Replayed> replay(const SavedRun &Saved,
                                const ReplayRequest &Request) {
  Replayed Result;
  bool WasSerial = Saved.Cause.Options.Mode.value() == RunMode::Serial;
  bool Serial = Request.Options.Mode.isSet()
                    ? Request.Options.Mode.value() == RunMode::Serial
                    : WasSerial;
  const RunInputs &Inputs = Saved.Evidence.Inputs;
  auto Attempt = [&](Plan Next) -> absl::Status {
    Next.Options.overrideWith(Request.Options);
    Next.Replayed =
        Serial && !Inputs.Records.empty() ? &Saved.Evidence : nullptr;
    IMPACT_ASSIGN_OR_RETURN(Result.Done, Request.Execute(Next));
    Result.Used = std::move(Next);
    return absl::OkStatus();
  };

  // The start of a trace does not lead to the end of the run. The plan may,
  // even on another build, since it names places by context and not by address.
  bool OnlyStart = Saved.Evidence.isTruncated();
  // No seed says when something came from outside.
  if (Serial && WasSerial && (Request.SameBuild || OnlyStart) &&
      !Inputs.hasCalls()) {
    IMPACT_RETURN_IF_ERROR(Attempt(Saved.Cause));
    // A run that was killed ends at no fixed step.
    bool Repeats = Result.Done.Summary.ScheduleHash ==
                       Saved.Evidence.Summary.ScheduleHash ||
                   (endAlike(Result.Done, Saved.Evidence) &&
                    (OnlyStart || Result.Done.wasCutOff()));
    if (Repeats &&
        (Request.SameBuild || !isAnotherProgram(Saved, Request.Code)))
      return Result;
  }

  Result.How = Serial ? Replayed::ByTrace : Replayed::ByConstraints;
  IMPACT_RETURN_IF_ERROR(
      Attempt(planToFollow(Saved.Cause, Saved.Evidence, Serial)));
  if (isAnotherProgram(Saved, Request.Code))
    return failure("the run was saved from another program: most of the code "
                   "that it went through is not in this one; give the right "
                   "program after --, or search this one with `impact run`");
  Result.Divergence = explainUnusedInput(Saved.Evidence, Result.Done);
  if (Result.Divergence.empty())
    Result.Divergence = explainDivergence(Saved, Result, Request.Code);
  if (Serial && Result.Done.Findings.empty())
    Result.ChangedSends = explainChangedSends(Saved.Evidence, Result.Done);
  // When a parallel replay diverges, its waiting threads wake without a signal.
  // Findings after that are not the program's fault.
  if (!Serial && !Result.Divergence.empty())
    Result.Done.Findings.clear();
  return Result;
}

} // namespace impact

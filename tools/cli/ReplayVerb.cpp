// impact replay: repeat a saved run.
#include "cli/Verb.h"
#include "exec/Foreground.h"
#include "explain/Reporting.h"
#include "explain/Timeline.h"
#include "replay/Debugger.h"
#include "replay/Replayer.h"
#include "support/Files.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_format.h>

#include <unistd.h>

namespace impact {
namespace {

class ReplayVerb final : public Verb {
public:
  VerbSyntax syntax() override {
    return {
        .Summary = "Repeat a saved run",
        .Usage = "FILE [-- PROGRAM [ARGS]]",
        .Takes = Operands::Files,
        .Flags = {{"--gdb", "", "Stop gdb at the finding", &Debug},
                  {"--step", "N",
                   "With --gdb: stop at that step of the story instead", &Step},
                  {"--mode",
                   "MODE",
                   "serial: in exactly the saved order; native: in "
                   "parallel, under the constraints (default: as saved)",
                   &Mode,
                   {"serial", "native"}}},
        .Examples = {
            {"Look at a failure in the debugger",
             "impact replay --gdb impact-out/crash-1.replay"},
            {"Look at the second step of its story",
             "impact replay --gdb --step 2 impact-out/crash-1.replay"},
            {"Repeat it on another build",
             "impact replay impact-out/crash-1.replay -- debug/test"},
            {"Repeat it with its threads in parallel",
             "impact replay --mode native impact-out/crash-1.replay"}}};
  }

  absl::StatusOr<Report> execute(const Options &Given, Progress &) override {
    const std::string &Path = Given.Files.front();
    IMPACT_ASSIGN_OR_RETURN(SavedRun Saved, readReplay(Path, Given.FileLimit));
    IMPACT_RETURN_IF_ERROR(checkStep(Saved, Path));
    IMPACT_ASSIGN_OR_RETURN(Target Subject, chooseTarget(Saved, Given));
    Program Code;
    // With --gdb, a silent run first finds the plan and the place to stop.
    bool Echo = !Debug && !Given.Quiet;
    ReplayRequest Request{Given.Runtime,
                          hashExecutable(Subject) == Saved.Executable,
                          [&](const Plan &Next) {
                            return Echo ? runInForeground(Subject, Next, Code)
                                        : runQuietly(Subject, Next, Code);
                          },
                          Code};
    if (!Mode.empty())
      Request.Options.Mode.setText(Mode);
    IMPACT_ASSIGN_OR_RETURN(Replayed Again, replay(Saved, Request));
    checkOutput(Again.Done, Saved.ReferenceOutput);

    Report Result = compareWithSaved(Saved, Again, Path);
    // Finding the steps takes a pass over the trace, which a plain replay can
    // spare.
    Story Told{Saved.Story, {}};
    if (Given.WantsTimelines || Step != NoStep)
      Told.Steps = findSteps(Again.Done, Saved.Steps);
    if (!Again.Done.Findings.empty()) {
      ReportedFinding &Finding = Result.Findings.emplace_back(
          describeFinding(Code, Again.Used, Again.Done));
      Finding.Run = 1;
      Finding.Replay = Path;
      if (Echo)
        Finding.Output.clear();
      // The saved story has the line numbers of the saved build.
      bool StoryHolds = Request.SameBuild && Again.Divergence.empty();
      if (StoryHolds)
        Finding.Story = Saved.Story;
      if (Given.WantsTimelines)
        Finding.Steps =
            makeTimeline(Code, Again.Done, StoryHolds ? Told : Story{});
    }
    if (!Debug)
      return Result;
    // A step may lie before the point at which this build leaves the saved run.
    std::optional<DebuggedStep> Wanted;
    if (Step != NoStep && Step < Saved.Steps.size()) {
      if (Told.Steps[Step - 1].Where == 0)
        return failure(
            "this replay does not come to step ", Step,
            ", or this build has optimised it away: ", Saved.Story[Step - 1]);
      Wanted = {Saved.Steps[Step - 1], Saved.Story[Step - 1]};
    }
    if (Result.Error.empty() || (Wanted && Wanted->Visit.Occurrence != 0))
      IMPACT_RETURN_IF_ERROR(
          debugReplay(Subject, Again.Used, Again.Done, Code, Wanted));
    return Result;
  }

private:
  absl::Status checkStep(const SavedRun &Saved, const std::string &Path) const {
    size_t Count = std::min(Saved.Steps.size(), Saved.Story.size());
    if (Step == NoStep)
      return absl::OkStatus();
    if (!Debug)
      return failure("--step says where gdb stops; give --gdb too");
    if (Count == 0 && !Saved.Story.empty() && Saved.Story[0].starts_with("1. "))
      return failure(
          Path,
          " is from an earlier release, which did not save where the steps "
          "lie; "
          "leave out --step, or find the failure again with `impact run`");
    if (Count == 0)
      return failure(Path,
                     " has no story with numbered steps; leave out --step");
    if (Step == 0 || Step > Count)
      return failure("there is no step ", Step, ": the story of ", Path,
                     " has steps 1 to ", Count, "; `impact show` prints it");
    return absl::OkStatus();
  }

  static absl::StatusOr<Run> runQuietly(const Target &Subject, const Plan &Next,
                                        Program &Code) {
    IMPACT_ASSIGN_OR_RETURN(auto Runner, Executor::start(Subject));
    absl::StatusOr<Run> Done = Runner->run(Next);
    Code = std::move(Runner->program());
    return Done;
  }

  static absl::StatusOr<Target> chooseTarget(const SavedRun &Saved,
                                             const Options &Given) {
    Target Subject = Saved.Subject;
    Subject.TimeoutSeconds =
        Given.TimeoutSeconds.value_or(Subject.TimeoutSeconds);
    bool HasDirectory = access(Subject.Directory.c_str(), X_OK) == 0;
    if (Given.Command.empty()) {
      if (HasDirectory)
        return Subject;
      return failure("the run was saved in ", Subject.Directory,
                     ", which is gone; name the program to run here, as in "
                     "`impact replay FILE -- PROGRAM`");
    }
    // A program by itself keeps the saved arguments, and so their directory.
    if (Given.Command.size() > 1)
      Subject.Command = Given.Command;
    if (Given.Command.size() > 1 || !HasDirectory)
      Subject.Directory.clear();
    const std::string &Name = Given.Command.front();
    Subject.Command.front() =
        Name.find('/') == std::string::npos ? Name : absolutePath(Name);
    return Subject;
  }

  static void addNotesOnInputs(const SavedRun &Saved, const Replayed &Again,
                               Report &Result) {
    const RunInputs &Inputs = Saved.Evidence.Inputs;
    bool HasClient = !Saved.Subject.Client.empty();
    if (!Again.Used.Replayed || !Inputs.hasCalls()) {
      if (HasClient || Inputs.hasCalls())
        Result.Notes.push_back(concat(
            "Native mode takes no input from a file, so ",
            HasClient ? "the client was run again." : "its calls were real."));
      return;
    }
    Result.Notes.push_back(concat("Took ",
                                  counted(Inputs.Records.size(), "input"),
                                  " from the file, and sent nothing out."));
    if (Inputs.IsTruncated)
      Result.Notes.emplace_back("Only the first inputs were saved; the option "
                                "max_input lifts that limit.");
    if (!Again.ChangedSends.empty())
      Result.Notes.push_back(
          concat(Again.ChangedSends, ".",
                 HasClient ? " Only the client could judge that; search this "
                             "build with `impact run --client`."
                           : ""));
  }

  static Report compareWithSaved(const SavedRun &Saved, const Replayed &Again,
                                 const std::string &Path) {
    Report Result;
    Result.Runs = 1;
    const Run &Before = Saved.Evidence, &Now = Again.Done;
    if (!Again.Divergence.empty()) {
      std::string Text = concat(Path, " ", Again.Divergence);
      if (Now.Findings.empty())
        Result.Error = concat(Text, "; search this build with `impact run`");
      else
        Result.Notes.push_back(concat(Text, ". The run went on freely."));
      return Result;
    }
    if (Again.How == Replayed::ByTrace)
      Result.Notes.push_back(concat("Followed the saved order of ",
                                    counted(Before.Events.size(), "event"),
                                    "."));
    else if (Again.How == Replayed::ByConstraints)
      Result.Notes.push_back(absl::StrFormat(
          "Ran in parallel under %s, in %.3f s; the saved run took %.3f s.",
          counted(Again.Used.Follow.Prerequisites.size(), "ordering"),
          Now.Seconds, Before.Seconds));
    if (Again.How != Replayed::ByPlan && Before.isTruncated())
      Result.Notes.emplace_back("Only the start of the run was saved; the "
                                "option max_events lifts that limit.");
    addNotesOnInputs(Saved, Again, Result);
    if (!Before.Findings.empty())
      Result.Headline =
          concat("The run passed: the saved ",
                 describe(Before.Findings[0].Kind), " did not come again");
    else
      Result.Headline = Now.OutputHash == Before.OutputHash
                            ? "The run passed again, with identical output"
                            : "The run passed again, with different output";
    return Result;
  }

  static constexpr uint64_t NoStep = UINT64_MAX;

  bool Debug = false;
  uint64_t Step = NoStep;
  std::string Mode;
};

} // namespace

std::unique_ptr<Verb> makeReplayVerb() {
  return std::make_unique<ReplayVerb>();
}

} // namespace impact

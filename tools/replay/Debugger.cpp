#include "replay/Debugger.h"

#include "exec/FindProgram.h"
#include "exec/Foreground.h"
#include "exec/ProgramFile.h"
#include "exec/Tool.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/escaping.h>

namespace impact {

/// Selects the frame at a given source line. It looks through all threads, the
/// current one first, because a deadlock stops in whichever thread blocks last.
/// Without debug information it selects nothing.
static constexpr char SelectFrameScript[] = R"(
def impact_select(name, line, in_any_thread):
    first = gdb.selected_thread()
    if first is None:
        return
    for thread in (first, *first.inferior.threads()) if in_any_thread else (first,):
        thread.switch()
        frame = gdb.newest_frame()
        while frame:
            place = frame.find_sal()
            if (place.symtab and place.line == line
                    and place.symtab.filename.split('/')[-1] == name):
                frame.select()
                return gdb.execute('frame')
            frame = frame.older()
    first.switch()
    gdb.execute('frame')
)";

/// Makes gdb stop at a signal only if it is about to kill the program, or is
/// the user's Ctrl-C. The runtime handles a crash too, but then restores the
/// default action and raises the signal again at the same instruction.
static constexpr char FatalSignalsScript[] = R"(
import os
import signal

class ImpactShouldStop(gdb.Function):
    HARMLESS = (signal.SIGCHLD, signal.SIGCONT, signal.SIGURG, signal.SIGWINCH)
    SI_KERNEL = 0x80

    def invoke(self):
        info = gdb.parse_and_eval('$_siginfo')
        number = int(info['si_signo'])
        if number == signal.SIGINT:
            typed = (int(info['si_code']) == self.SI_KERNEL or
                     int(info['_sifields']['_kill']['si_pid']) == os.getpid())
            gdb.execute('with confirm off -- handle SIGINT '
                        + ('nopass' if typed else 'pass'), to_string=True)
            if typed:
                return True
        with open('/proc/%d/status' % gdb.selected_thread().ptid[1], 'rb') as status:
            masks = [int(line.split()[1], 16) for line in status
                     if line.startswith((b'SigIgn:', b'SigCgt:'))]
        return (number not in self.HARMLESS and
                not any(mask >> (number - 1) & 1 for mask in masks))

ImpactShouldStop('_impact_should_stop')
for command in ('handle all nostop noprint pass',
                'with confirm off -- handle SIGINT nostop noprint',
                'catch signal', 'condition $bpnum $_impact_should_stop()',
                'catch signal SIGINT', 'condition $bpnum $_impact_should_stop()'):
    gdb.execute(command, to_string=True)
)";

/// As hexadecimal, a file name cannot be mistaken for code.
static std::string pythonText(const std::string &Text) {
  return concat("bytes.fromhex('", absl::BytesToHexString(Text),
                "').decode(errors='replace')");
}

namespace {

/// The line to select when gdb has stopped, and what to say there.
struct Stop {
  Location Place;
  std::string Text;
  bool IsInAnyThread = true;
};

/// The command line of a gdb that stops at a finding.
class GdbCommand {
public:
  GdbCommand() {
    add("set print thread-events off");
    add("set breakpoint pending on");
    add(concat("python exec(", pythonText(FatalSignalsScript), ")"));
  }
  void add(const std::string &Line) {
    Words.insert(Words.end(), {"-ex", Line});
  }
  void show(const Stop &Wanted) {
    const Location &Place = Wanted.Place;
    if (!Wanted.Text.empty())
      add(concat("python print(", pythonText(Wanted.Text), ")"));
    if (Place != Location{})
      add(concat(
          "python exec(", pythonText(SelectFrameScript), "); impact_select(",
          pythonText(Place.File.substr(Place.File.rfind('/') + 1)), ", ",
          Place.Line, ", ", Wanted.IsInAnyThread ? "True" : "False", ")"));
  }

  std::vector<std::string> Words{"gdb", "-q"};
};

/// gdb starts the program itself, which needs no right to attach.
absl::Status debugFromStart(const Target &Subject, const Plan &Chosen,
                            const Stop &Wanted, Program &Code) {
  GdbCommand Gdb;
  if (Chosen.StopsAtEnd) {
    Gdb.add("tbreak -qualified exit");
    Gdb.add("tbreak -qualified _exit");
  }
  // Whatever follows `run` replaces the arguments.
  Gdb.add(concat(
      "run ", shellJoin({Subject.Command.begin() + 1, Subject.Command.end()}),
      " < ", InputPlaceholder));
  Gdb.show(Wanted);
  Gdb.Words.emplace_back("--args");
  return runInForeground(Subject, Chosen, Code, Gdb.Words).status();
}

/// The process at fault waits, and gdb attaches to it.
absl::Status debugByAttaching(Target Subject, const Plan &Chosen,
                              const Stop &Wanted, bool RunsOnToTrap,
                              Program &Code) {
  absl::Status Debugged =
      failure("the run ended before any process came to the finding, so there "
              "is nothing to debug");
  Subject.AttachDebugger = [&](int Process) {
    GdbCommand Gdb;
    Gdb.Words.insert(Gdb.Words.end(), {"-p", concat(Process)});
    if (RunsOnToTrap)
      Gdb.add("continue");
    Gdb.show(Wanted);
    absl::StatusOr<Launch> Start = Launch::of(toolCommand(Gdb.Words));
    Debugged = Start.ok() ? runOnTerminal(*Start).status() : Start.status();
  };
  // What becomes of the run is up to the user by then.
  absl::Status Ended = runInForeground(Subject, Chosen, Code).status();
  return Debugged.ok() || Ended.ok() ? Debugged : Ended;
}

} // namespace

absl::Status debugReplay(const Target &Subject, Plan Chosen,
                         const Run &EarlierRun, Program &Code,
                         const std::optional<DebuggedStep> &Step) {
  if (!findProgram("gdb").ok())
    return failure("--gdb needs gdb on PATH; install it (apt install gdb)");
  const RunFinding *Finding =
      EarlierRun.Findings.empty() ? nullptr : &EarlierRun.Findings[0];
  Stop Wanted;
  if (Step)
    Wanted = {Code.locate(Step->Visit.Where), printable("Step " + Step->Text),
              Step->Visit.Occurrence == 0};
  else if (Finding && !Finding->Parties.empty())
    Wanted.Place = Code.locate(EarlierRun.key(Finding->Parties[0].Where));
  if (Step && Step->Visit.Occurrence != 0)
    Chosen.StopAt = Step->Visit;
  auto IsOfKind = [&](format::FindingKind Kind) {
    return Finding && Finding->Kind == Kind;
  };
  bool ReachedEnd =
      (EarlierRun.Shared.Flags & format::SharedSummary::ReachedEnd) != 0;
  Chosen.Options.BreakOnReport = true;
  // Only the driver detects these failures, so the runtime will not trap.
  Chosen.StopsAtEnd = !Finding || IsOfKind(format::FindingKind::ExitStatus) ||
                      IsOfKind(format::FindingKind::OutputDiffers) ||
                      (ReachedEnd && Finding->Source >= FindingSource::Ending);

  IMPACT_ASSIGN_OR_RETURN(Launch Start, Launch::of(Subject));
  IMPACT_ASSIGN_OR_RETURN(ProgramFile File, inspectProgram(Start.Path));
  bool NeedsClient = !Subject.Client.empty() &&
                     !(Chosen.Replayed && Chosen.Replayed->Inputs.hasCalls());
  if (File.RuntimeVersion && !NeedsClient &&
      !(Finding && Finding->Source == FindingSource::OtherProcess))
    return debugFromStart(Subject, Chosen, Wanted, Code);
  // Where the driver has ended the run, the process is simply still running.
  bool RunsOnToTrap = Chosen.StopAt.Where != 0 ||
                      (Finding && Finding->Source < FindingSource::Ending) ||
                      (Chosen.StopsAtEnd && !NeedsClient);
  return debugByAttaching(Subject, Chosen, Wanted, RunsOnToTrap, Code);
}

} // namespace impact

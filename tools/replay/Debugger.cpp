#include "replay/Debugger.h"

#include "exec/FindProgram.h"
#include "exec/Foreground.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/escaping.h>

namespace impact {

/// Selects the frame at a given source line. It looks through all threads, the
/// current one first, because a deadlock stops in whichever thread blocks last.
/// Without debug information it selects nothing.
static constexpr char SelectFrameScript[] = R"(
def impact_select(name, line):
    first = gdb.selected_thread()
    if first is None:
        return
    for thread in (first, *first.inferior.threads()):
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

absl::Status debugReplay(const Target &Subject, Plan Chosen,
                         const Run &EarlierRun, Program &Code) {
  if (!findProgram("gdb").ok())
    return failure("--gdb needs gdb on PATH; install it (apt install gdb)");
  std::vector<std::string> Command{"gdb", "-q"};
  auto Add = [&](const std::string &Line) {
    Command.insert(Command.end(), {"-ex", Line});
  };
  const RunFinding *Finding =
      EarlierRun.Findings.empty() ? nullptr : &EarlierRun.Findings[0];
  Add("set print thread-events off");
  Add("set breakpoint pending on");
  Add(concat("python exec(", pythonText(FatalSignalsScript), ")"));
  // Only the driver detects these failures, so the runtime will not trap. Stop
  // at the exit instead.
  if (!Finding || Finding->Kind == format::FindingKind::ExitStatus ||
      Finding->Kind == format::FindingKind::OutputDiffers) {
    Add("tbreak -qualified exit");
    Add("tbreak -qualified _exit");
  }
  // Whatever follows `run` replaces the arguments.
  Add(concat("run ",
             shellJoin({Subject.Command.begin() + 1, Subject.Command.end()}),
             " < ", InputPlaceholder));
  if (Finding && !Finding->Parties.empty()) {
    Location Place = Code.locate(EarlierRun.key(Finding->Parties[0].Where));
    Add(concat("python exec(", pythonText(SelectFrameScript),
               "); impact_select(",
               pythonText(Place.File.substr(Place.File.rfind('/') + 1)), ", ",
               Place.Line, ")"));
  }
  Command.emplace_back("--args");

  Chosen.Options.BreakOnReport = true;
  return runInForeground(Subject, Chosen, Code, Command).status();
}

} // namespace impact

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

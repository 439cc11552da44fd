#include "observe/report/Report.h"

#include "model/Annotated.h"
#include "model/Contexts.h"
#include "model/DriverLink.h"
#include "model/TaskTable.h"
#include "model/options/Options.h"
#include "observe/Observers.h"
#include "observe/Trace.h"
#include "observe/report/Forward.h"
#include "observe/report/LibraryRaces.h"
#include "observe/report/Suppressions.h"
#include "platform/x86/Debugger.h"

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fcntl.h>

namespace impact::rt {
constinit ReportLog Reports;

/// The driver prints the finding, and the first one ends the process.
static bool reportsToDriver() { return Settings.Driven || forwardsFindings(); }

void printLog(const TextBuffer &Text) {
  bool ToOutput = !strcmp(Options.LogPath, "stdout");
  if (!ToOutput && *Options.LogPath && strcmp(Options.LogPath, "stderr") != 0) {
    // Opened anew each time: the program may fork, or close every descriptor.
    TextBuffer Path;
    Path << Options.LogPath << "." << systemCall(SYS_getpid);
    long File = systemCall(SYS_open, Path.text(),
                           O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    bool Written = File >= 0 && writeAll(File, Text.text(), Text.size());
    if (File >= 0)
      systemCall(SYS_close, File);
    if (Written)
      return;
    TextBuffer Warning;
    Warning << "Impact: cannot write to log_path " << Path.text() << "\n";
    writeAll(2, Warning.text(), Warning.size());
  }
  writeAll(ToOutput ? 1 : 2, Text.text(), Text.size());
}

Report::Report(FindingKind Kind)
    : Kind(Kind), Position(RunTrace.Events.size()) {}

bool Report::isSuppressed() const {
  bool IsAboutOrder = Kind == FindingKind::DataRace ||
                      Kind == FindingKind::LostUpdate ||
                      Kind == FindingKind::Pattern;
  bool EndsRun =
      !Note && (Kind == FindingKind::Crash || Kind == FindingKind::Deadlock ||
                Kind == FindingKind::Livelock);
  return (!Options.ReportBugs && !EndsRun) ||
         (IsAboutOrder &&
          (Annotated.isBenign(Object) || isLibraryRace(Parties, Object))) ||
         isLibraryTeardown(Kind, Parties) ||
         rt::isSuppressed(Kind, Parties, Object);
}

bool Report::isNew() {
  if (isSuppressed()) {
    if (!Note)
      storeRelaxed(Reports.SawSuppressed, true);
    return false;
  }
  // A sum, so that the order of the parties does not matter.
  // A note is kept apart, so that a later finding there is not taken for a
  // repeat.
  uint64_t Identity =
      format::combine(Discriminator, uint64_t(Kind) << 1 | (Note != nullptr));
  for (const EventOrigin &Party : Parties)
    if (ContextIndex Frame = userFrame(Party.Where))
      Identity += format::combine(
          format::hashBytes(fileName(Frame), strlen(fileName(Frame))),
          detail(Frame).Site->Line ? detail(Frame).Site->Line
                                   : context(Frame).Site);
  Locked Guard(Reports.Lock);
  bool New = Reports.Seen.insert(Identity | 1);
  Reports.LeftOut += !New && !Note;
  return New;
}

void Report::compose(TextBuffer &Out) const {
  Out << (Note ? "NOTE: Impact: " : "WARNING: Impact: ")
      << (Note ? Note : describe(Kind)) << " (seed=" << Options.RandomSeed.Value
      << ")\n";
  if (forwardsFindings())
    Out << "  In " << (Driver.IsForked ? "a forked child of " : "the program ")
        << program_invocation_short_name
        << (Driver.IsForked ? "" : ", which the run has started") << ":\n";
  Out << Text.text();
  HashSet Described;
  for (const EventOrigin &Party : Parties) {
    const format::ThreadRecord &Record = Tasks.Records[Party.Thread];
    if (Record.Role != 0 && Described.insert(Party.Thread))
      Out << "  The " << ThreadLabel{Party.Thread} << " was started by "
          << ThreadLabel{Record.Parent} << " at " << PlaceLabel{Record.Role}
          << "\n";
  }
  Out << (Described.size() > 0 ? "\n" : "");
  Described.release();
}

void Report::store(const char *Whole) const {
  if (Reports.Findings.size() == Reports.Findings.capacity())
    return;
  format::Party *First = Reports.Parties.claim(Parties.size());
  for (uint32_t Index = 0; First && Index < Parties.size(); ++Index)
    First[Index] = {Parties[Index].Thread, Parties[Index].Where};
  for (const format::BlockedThread &Each : Blocked)
    Reports.Blocked.push(Each);
  Reports.Findings.push(
      {Kind, RunTrace.storeText(Whole),
       First ? static_cast<uint32_t>(First - Reports.Parties.begin()) : 0,
       First ? Parties.size() : 0, Position});
}

void Report::submit() {
  TextBuffer Whole;
  compose(Whole);
  if (Note) {
    Locked Guard(Reports.Lock);
    return printLog(Whole);
  }
  Whole << "SUMMARY: Impact: " << describe(Kind) << " "
        << PlaceLabel{Parties.empty() ? 0 : Parties[0].Where} << "\n";
  // Both call code of the program's, which may need the lock.
  bool Forwards = forwardsFindings(), IsForDriver = reportsToDriver();
  {
    Locked Guard(Reports.Lock);
    if (Forwards) {
      forwardFinding(*this, Whole.text());
    } else if (!IsForDriver) {
      printLog(Whole);
      TextBuffer Hint;
      if (Reports.RepeatHint)
        printLog(Hint << Reports.RepeatHint);
      else if (Settings.SeedRepeatsRun)
        printLog(
            Hint
            << "To repeat it, run the program with the same options and seed="
            << Options.RandomSeed.Value << "\n");
    }
    if (!Settings.Driven || Reports.Reported == 0)
      store(Whole.text());
    ++Reports.Reported;
  }
  if (Reports.OnReport)
    Reports.OnReport(*this);
  if (IsForDriver)
    Driver.awaitDebugger();
  // After a crash the signal itself ends the process, so that the exit status
  // and the core dump are those that the program would have had.
  if (Kind == FindingKind::Crash)
    return;
  bool IsFatal = IsForDriver || Options.HaltOnError;
  if (Options.BreakOnReport && !IsFatal && isAtOwnAccess())
    trapAtAccess();
  else if (Options.BreakOnReport)
    trapHere();
  if (IsFatal)
    dieOfFinding();
}

bool Report::isAtOwnAccess() const {
  return CurrentTask && !Parties.empty() && Kind != FindingKind::Livelock &&
         Parties[0].Thread == CurrentTask->Index &&
         context(Parties[0].Where).Site != 0;
}

bool endRun() {
  if (exchange(Reports.RunHasEnded, true))
    return Reports.Reported > 0;
  Observers.end();
  if (Reports.Reported > 0 && !reportsToDriver()) {
    TextBuffer Count;
    Count << "Impact: reported " << Reports.Reported
          << (Reports.Reported == 1 ? " finding" : " findings");
    if (Reports.LeftOut > 0)
      Count << ", and left out " << Reports.LeftOut
            << " more at the same lines";
    printLog(Count << "\n");
  }
  if (Options.PrintSuppressions && !Settings.Driven) {
    TextBuffer Matched;
    describeMatchedSuppressions(Matched);
    printLog(Matched);
  }
  return Reports.Reported > 0;
}

void dieOfFinding() {
  if (!endRun() && Reports.SawSuppressed) {
    // The deadlock is suppressed. This run cannot go on, but it exits with
    // success so that the driver's search does.
    *Reports.Excused = 1;
    if (reportsToDriver())
      exitProcess(0);
    TextBuffer Notice;
    printLog(
        Notice << "Impact: the program is stuck in a suppressed deadlock\n");
  }
  if (Reports.OnDeath)
    Reports.OnDeath();
  exitProcess(Options.ExitCode);
}

uint64_t findingCount() { return Reports.Reported + Reports.LeftOut; }

void forgetFindings() { Reports.Reported = Reports.LeftOut = 0; }

} // namespace impact::rt

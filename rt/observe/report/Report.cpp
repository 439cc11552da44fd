#include "observe/report/Report.h"

#include "model/Contexts.h"
#include "model/Thread.h"
#include "model/options/Options.h"
#include "observe/report/LibraryRaces.h"
#include "observe/report/Suppressions.h"
#include "platform/HashMap.h"
#include "platform/x86/Debugger.h"

#include <cstdlib>
#include <cstring>
#include <fcntl.h>

namespace impact::rt {
namespace {

SpinLock ReportLock;
HashSet ReportedFindings;
uint64_t FindingCount, RepeatCount;
bool SawSuppressedFinding;
void (*RunEndHook)();
bool RunHasEnded;

} // namespace

const char *RepeatHint;

SpinLock &reportLock() { return ReportLock; }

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

bool Report::isSuppressed() const {
  bool IsAboutOrder = Kind == FindingKind::DataRace ||
                      Kind == FindingKind::LostUpdate ||
                      Kind == FindingKind::Pattern;
  return (IsAboutOrder && isLibraryRace(Parties, Object)) ||
         rt::isSuppressed(Kind, Parties, Object);
}

bool Report::isNew() {
  if (isSuppressed()) {
    storeRelaxed(SawSuppressedFinding, true);
    return false;
  }
  // A sum, so that the order of the parties does not matter.
  uint64_t Identity = format::combine(Variety, uint64_t(Kind));
  for (const Actor &Party : Parties)
    if (ContextIndex Frame = userFrame(Party.Where))
      Identity += format::combine(
          format::hashBytes(fileName(Frame), strlen(fileName(Frame))),
          detail(Frame).Site->Line ? detail(Frame).Site->Line
                                   : context(Frame).Site);
  Locked Guard(ReportLock);
  bool New = ReportedFindings.insert(Identity | 1);
  RepeatCount += !New;
  return New;
}

void Report::compose(TextBuffer &Out, const char *Opening) const {
  Out << Opening << describe(Kind) << " (seed=" << Options.RandomSeed.Value
      << ")\n"
      << Text.text();
  HashSet Described;
  for (const Actor &Party : Parties) {
    const format::ThreadRecord &Record = Evidence->Threads[Party.Thread];
    if (Record.Role != 0 && Described.insert(Party.Thread))
      Out << "  The " << ThreadLabel{Party.Thread} << " was started by "
          << ThreadLabel{Record.Parent} << " at " << PlaceLabel{Record.Role}
          << "\n";
  }
  Out << (Described.size() > 0 ? "\n" : "");
  Described.release();
}

void Report::store(const char *Whole) const {
  uint32_t Count = Evidence->FindingsCount;
  if (Count == sizeof Evidence->Findings / sizeof(format::Finding))
    return;
  format::Party *First =
      claim(Evidence->Parties, Evidence->PartiesCount, Parties.size());
  for (uint32_t Index = 0; First && Index < Parties.size(); ++Index)
    First[Index] = {Parties[Index].Thread, Parties[Index].Where};
  Evidence->Findings[Count] = {
      Kind, storeText(Whole),
      First ? static_cast<uint32_t>(First - Evidence->Parties) : 0,
      First ? Parties.size() : 0, Evidence->EventsCount};
  storeRelease(Evidence->FindingsCount, Count + 1);
}

void Report::submit() {
  TextBuffer Whole;
  compose(Whole, "WARNING: Impact: ");
  Whole << "SUMMARY: Impact: " << describe(Kind) << " "
        << PlaceLabel{Parties.empty() ? 0 : Parties[0].Where} << "\n";
  {
    Locked Guard(ReportLock);
    if (!Driven) {
      printLog(Whole);
      if (Serial) {
        TextBuffer Hint;
        if (RepeatHint)
          Hint << RepeatHint;
        else
          Hint
              << "To repeat it, run the program with the same options and seed="
              << Options.RandomSeed.Value << "\n";
        printLog(Hint);
      }
    }
    if (!Driven || FindingCount == 0)
      store(Whole.text());
    ++FindingCount;
  }
  // The signal ends a crash, so that the status and the core dump are kept.
  if (Kind == FindingKind::Crash)
    return;
  bool IsFatal = Driven || Options.HaltOnError;
  if (Options.BreakOnReport && !IsFatal && isAtOwnAccess())
    trapAtAccess();
  else if (Options.BreakOnReport)
    trapHere();
  if (IsFatal)
    dieOfFinding();
}

bool Report::isAtOwnAccess() const {
  return CurrentThread && !Parties.empty() && Kind != FindingKind::Livelock &&
         Parties[0].Thread == CurrentThread->Index &&
         context(Parties[0].Where).Site != 0;
}

void Report::submitUnconfirmed() {
  TextBuffer Whole;
  compose(Whole, "NOTE: Impact: unconfirmed ");
  Locked Guard(ReportLock);
  printLog(Whole);
}

void giveUp(const char *Reason) {
  if (Driven) {
    Evidence->TextCount = max(Evidence->TextCount, 1U);
    Evidence->Run.Failure = storeText(Reason);
  } else {
    TextBuffer Message;
    Message << "Impact: " << Reason << "\n";
    writeAll(2, Message.text(), Message.size());
  }
  exitProcess(2);
}

void atRunEnd(void (*Hook)()) { RunEndHook = Hook; }

bool endRun() {
  if (exchange(RunHasEnded, true))
    return FindingCount > 0;
  if (RunEndHook)
    RunEndHook();
  if (FindingCount > 0 && !Driven) {
    TextBuffer Count;
    Count << "Impact: reported " << FindingCount
          << (FindingCount == 1 ? " finding" : " findings");
    if (RepeatCount > 0)
      Count << ", and left out " << RepeatCount << " more at the same lines";
    printLog(Count << "\n");
  }
  if (Options.PrintSuppressions && !Driven) {
    TextBuffer Matched;
    describeMatchedSuppressions(Matched);
    printLog(Matched);
  }
  return FindingCount > 0;
}

void dieOfFinding() {
  if (!endRun() && SawSuppressedFinding) {
    // The run cannot go on, but the search can.
    if (Driven)
      exitProcess(0);
    TextBuffer Notice;
    printLog(
        Notice << "Impact: the program is stuck in a suppressed deadlock\n");
  }
  exitProcess(static_cast<int>(Options.ExitCode));
}

uint64_t findingCount() { return FindingCount + RepeatCount; }

void forgetFindings() { FindingCount = RepeatCount = 0; }

} // namespace impact::rt

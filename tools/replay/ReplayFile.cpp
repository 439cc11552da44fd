#include "replay/ReplayFile.h"

#include "constraints/Wording.h"
#include "exec/FindProgram.h"
#include "model/Spelling.h"
#include "support/Descriptor.h"
#include "support/Files.h"
#include "support/Status.h"

#include <fcntl.h>

namespace impact {

uint64_t hashExecutable(const Target &Subject) {
  auto Path = findProgram(Subject.Command[0], Subject.Directory);
  auto Bytes = Path.ok() ? readFile(*Path, {UINT64_MAX}) : Path;
  return Bytes.ok() ? format::hashBytes(Bytes->data(), Bytes->size()) : 0;
}

/// A whole trace is what leads a rebuilt program to the failure. But a run that
/// never ends has no end to reach, nor has a trace that already stops early.
static bool needsWholeTrace(const Run &Done) {
  bool NeverEnds = !Done.Findings.empty() &&
                   (Done.Findings[0].Kind == format::FindingKind::Timeout ||
                    Done.Findings[0].Kind == format::FindingKind::Livelock);
  return !NeverEnds && !Done.isTruncated();
}

/// Drops the later events, and the threads that only they have started.
static void shortenTrace(Run &Done, size_t Length) {
  Done.Events.resize(Length);
  Done.Summary.Flags |= format::RunSummary::TraceTruncated;
  // Each event starts at most one thread.
  size_t Threads = std::min(Done.Threads.size(), Length + 1);
  for (const format::Event &Each : Done.Events)
    Threads = std::max(Threads, size_t{Each.Thread} + 1);
  Done.Threads.resize(Threads);
  for (RunFinding &Finding : Done.Findings) {
    Finding.Position = std::min<size_t>(Finding.Position, Length);
    std::erase_if(Finding.Parties,
                  [&](format::Party Each) { return Each.Thread >= Threads; });
  }
}

/// Adds the variables that the program has asked for, as it was given them.
static void saveVariables(const Run &Done, std::vector<std::string> &Saved) {
  for (const std::string &Name : Done.Variables) {
    // The driver sets these anew for each start.
    bool IsDrivers =
        Name.starts_with("IMPACT_") || Name == "PWD" || Name == "LD_BIND_NOW";
    auto IsEntry = [&](const std::string &Entry) {
      return Entry.substr(0, Entry.find('=')) == Name;
    };
    if (IsDrivers || Name.find('=') != std::string::npos ||
        std::any_of(Saved.begin(), Saved.end(), IsEntry))
      continue;
    const char *Value = getenv(Name.c_str());
    Saved.push_back(Value ? concat(Name, "=", Value) : Name);
  }
}

SavedRun captureRun(Executor &Runner, Plan Cause, Run Evidence) {
  if (Evidence.Events.size() > UsualTraceLength &&
      !Cause.Options.MaxEvents.isSet() && !needsWholeTrace(Evidence))
    shortenTrace(Evidence, UsualTraceLength);
  SavedRun Saved;
  Saved.Subject = Runner.target();
  Saved.Subject.Directory = absolutePath(
      Saved.Subject.Directory.empty() ? "." : Saved.Subject.Directory);
  saveVariables(Evidence, Saved.Subject.Environment);
  Saved.Executable = hashExecutable(Saved.Subject);
  Saved.Places = locateContexts(Runner.program(), Evidence);
  Saved.Spellings = spellContexts(Runner.program(), Evidence);
  Saved.Cause = std::move(Cause);
  Saved.Evidence = std::move(Evidence);
  return Saved;
}

absl::Status writeReplay(const std::string &Path, const SavedRun &Saved) {
  return writeFileAtomically(Path, encodeReplay(Saved));
}

absl::StatusOr<SavedRun> readReplay(const std::string &Path, SizeLimit Limit,
                                    size_t MostEvents) {
  IMPACT_ASSIGN_OR_RETURN(std::string Bytes, readFile(Path, Limit));
  absl::StatusOr<SavedRun> Saved = decodeReplay(Bytes, MostEvents);
  if (!Saved.ok())
    return failure(Path, " ", Saved.status().message());
  return Saved;
}

absl::StatusOr<std::string> saveReplay(const std::string &Directory,
                                       std::string_view Stem,
                                       const SavedRun &Saved) {
  IMPACT_RETURN_IF_ERROR(makeDirectories(Directory));
  for (unsigned Number = 1;; ++Number) {
    std::string Path = concat(Directory, Directory.ends_with('/') ? "" : "/",
                              Stem, "-", Number, ".replay");
    // Claims the name, since shards may share the directory.
    Descriptor Claim(
        open(Path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    if (!Claim && errno == EEXIST)
      continue;
    if (!Claim)
      return systemFailure("cannot save the run in ", Path,
                           " (--out chooses the directory)");
    if (absl::Status Written = writeReplay(Path, Saved); !Written.ok()) {
      unlink(Path.c_str());
      return Written;
    }
    return Path;
  }
}

} // namespace impact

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

SavedRun captureRun(Executor &Runner, Plan Cause, Run Evidence) {
  SavedRun Saved;
  Saved.Subject = Runner.target();
  Saved.Subject.Directory = absolutePath(
      Saved.Subject.Directory.empty() ? "." : Saved.Subject.Directory);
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

absl::StatusOr<SavedRun> readReplay(const std::string &Path, SizeLimit Limit) {
  IMPACT_ASSIGN_OR_RETURN(std::string Bytes, readFile(Path, Limit));
  absl::StatusOr<SavedRun> Saved = decodeReplay(Bytes);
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

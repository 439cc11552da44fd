// A run on disk: enough to repeat it, and to print it without the program.
#ifndef IMPACT_TOOLS_REPLAY_REPLAYFILE_H
#define IMPACT_TOOLS_REPLAY_REPLAYFILE_H

#include "exec/Executor.h"
#include "support/Files.h"

#include <absl/status/statusor.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace impact {

/// How much of a long trace is saved, and is listed: about 3 MB.
inline constexpr size_t UsualTraceLength = 60'000;

struct SavedRun {
  /// The command that ran, with its input and environment.
  Target Subject;
  /// hashExecutable of the build that ran.
  uint64_t Executable = 0;
  /// The plan, and the run that it gave.
  Plan Cause;
  Run Evidence;
  /// Program::locate of each of the run's contexts.
  std::vector<Location> Places;
  /// spellContexts of the run; empty in a file of version 1.
  std::vector<std::string> Spellings;
  /// The Run::OutputHash that was expected, if outputs were compared.
  std::optional<uint64_t> ReferenceOutput;
  /// Sentences for the reader: the explanation of the finding.
  std::vector<std::string> Story;
  /// nameSteps of the story; empty before version 5.
  std::vector<format::EventMatch> Steps;
  /// How many events at the end of the file's trace were not read.
  size_t EventsLeftOut = 0;
};

/// A hash of the file that the target's command names; 0 if it cannot be read.
uint64_t hashExecutable(const Target &Subject);

/// Keeps only the start of a long trace, unless the rest is needed or the
/// option max_events asks for it.
SavedRun captureRun(Executor &Runner, Plan Cause, Run Evidence);

std::string encodeReplay(const SavedRun &Saved);
/// Every index in the result is in range, whatever the bytes were. An error's
/// message is meant to follow the file's name. Reads at most `MostEvents` of
/// the trace.
absl::StatusOr<SavedRun> decodeReplay(std::string_view Bytes,
                                      size_t MostEvents = SIZE_MAX);

absl::Status writeReplay(const std::string &Path, const SavedRun &Saved);
absl::StatusOr<SavedRun> readReplay(const std::string &Path, SizeLimit Limit,
                                    size_t MostEvents = SIZE_MAX);

/// Writes Directory/Stem-N.replay, with the first N from 1 that is free, and
/// returns that path. Makes the directory if need be.
absl::StatusOr<std::string> saveReplay(const std::string &Directory,
                                       std::string_view Stem,
                                       const SavedRun &Saved);

} // namespace impact

#endif

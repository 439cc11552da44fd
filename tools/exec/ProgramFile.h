// What can be told from a program's file, without running it.
#ifndef IMPACT_TOOLS_EXEC_PROGRAMFILE_H
#define IMPACT_TOOLS_EXEC_PROGRAMFILE_H

#include "model/Program.h"

#include <absl/status/statusor.h>

#include <optional>
#include <string>

namespace impact {

/// The executable file that `Name` means to a shell in `Directory` (empty for
/// the current one), or else that it names there, as an absolute path.
absl::StatusOr<std::string> findProgram(const std::string &Name,
                                        const std::string &Directory = "");

struct ProgramFile {
  bool IsElf = false;
  bool IsStatic = false;
  /// It could be a launcher, such as env or a script, of the real program.
  bool MayStartOthers = true;
  /// The ChannelVersion of the runtime in it.
  std::optional<uint32_t> RuntimeVersion;
  /// Such as "AddressSanitizer", or empty.
  std::string Sanitizer;
  /// Joined, as Program::addSiteTables takes them.
  std::string SiteTables;
};

absl::StatusOr<ProgramFile> inspectProgram(const std::string &Path);
ProgramFile inspectImage(std::string_view Image);

/// Says why a search of this file would be in vain, if that is plain already.
absl::Status checkRunnable(const ProgramFile &File, const std::string &Name);

/// The sites of an instrumented program or shared library, by path or through
/// PATH. Those of the libraries that it loads show only in a run.
absl::StatusOr<Program> readProgram(const std::string &Name);

} // namespace impact

#endif

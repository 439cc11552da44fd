// What can be told from a program's file, without running it.
#ifndef IMPACT_TOOLS_EXEC_PROGRAMFILE_H
#define IMPACT_TOOLS_EXEC_PROGRAMFILE_H

#include "model/Program.h"

#include <absl/status/statusor.h>

#include <optional>
#include <string>

namespace impact {

struct ProgramFile {
  bool IsElf = false;
  bool IsStatic = false;
  /// It could be a launcher, such as env or a script, of the real program.
  bool MayStartOthers = true;
  /// The ChannelVersion of the runtime in it.
  std::optional<uint32_t> RuntimeVersion;
  /// Shared libraries can bind to the functions that the runtime intercepts.
  bool ExportsInterceptors = false;
  /// Such as "AddressSanitizer", or empty.
  std::string Sanitizer;
  /// Joined, as Program::addSiteTables takes them.
  std::string SiteTables;
};

absl::StatusOr<ProgramFile> inspectProgram(const std::string &Path);
ProgramFile inspectImage(std::string_view Image);

/// Returns an error if the file already shows that Impact cannot run it.
absl::Status checkRunnable(const ProgramFile &File, const std::string &Name);

/// Reads the sites of an instrumented program or shared library, named by path
/// or through PATH. The sites of libraries that it loads are not included; only
/// a run shows those.
absl::StatusOr<Program> readProgram(const std::string &Name);

} // namespace impact

#endif

// Checks for the places that results go to, so that a long search does not end
// with results that cannot be saved. They leave nothing behind.
#ifndef IMPACT_TOOLS_CLI_WRITABLE_H
#define IMPACT_TOOLS_CLI_WRITABLE_H

#include <absl/status/status.h>

#include <string>

namespace impact {

/// Whether writeFileAtomically can write there. `What` is for the error, such
/// as "a report".
absl::Status checkWritableFile(const std::string &Path, const char *What);
/// Whether the folder of --out takes new files, or can be made.
absl::Status checkOutFolder(const std::string &Path);

} // namespace impact

#endif

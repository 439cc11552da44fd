// Whole files in and out. Errors name the file.
#ifndef IMPACT_TOOLS_SUPPORT_FILES_H
#define IMPACT_TOOLS_SUPPORT_FILES_H

#include <absl/status/statusor.h>

#include <string>
#include <string_view>

namespace impact {

/// The limit that --max-file-size sets. It guards against a file named by
/// mistake, which may be a disk image or an endless device.
struct SizeLimit {
  uint64_t Mebibytes = 1024;

  absl::Status check(uint64_t Bytes, std::string_view Name) const;
};

absl::StatusOr<std::string> readFile(const std::string &Path,
                                     SizeLimit Limit = {});
/// A file that a person wrote, as UTF-8 with LF line ends and no byte-order
/// mark, however it was saved.
absl::StatusOr<std::string> readTextFile(const std::string &Path,
                                         SizeLimit Limit = {});

/// Readers see the old contents or the new, even after a crash or on a full
/// disk. Makes missing folders. Devices and pipes are written in place.
absl::Status writeFileAtomically(const std::string &Path,
                                 std::string_view Contents);
/// Checks that writeFileAtomically() could succeed, so that long work does not
/// end with a result that cannot be saved. Leaves nothing behind.
absl::Status checkWritable(const std::string &Path);
/// The same for new files in a folder, which need not exist yet.
absl::Status checkWritableFolder(const std::string &Path);
/// False, with errno set, if not all could be written.
bool writeAll(int File, std::string_view Contents);

absl::Status makeDirectories(const std::string &Path);
/// Makes the path absolute, without resolving symbolic links.
std::string absolutePath(const std::string &Path);

} // namespace impact

#endif

#include "cli/Writable.h"

#include "support/Descriptor.h"
#include "support/Files.h"
#include "support/Status.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>

namespace impact {

/// Tries to make a file in the folder, or else in the nearest one above it that
/// exists. Permissions alone would not tell, least of all for root. Sets errno.
static bool takesNewFiles(std::filesystem::path Folder) {
  std::error_code Error;
  while (!exists(symlink_status(Folder, Error)) && Folder.has_relative_path())
    Folder = Folder.parent_path();
  std::string Name = Folder / ".impact-XXXXXX";
  if (!Descriptor(mkostemp(Name.data(), O_CLOEXEC)))
    return false;
  unlink(Name.c_str());
  return true;
}

absl::Status checkWritableFile(const std::string &Path, const char *What) {
  namespace fs = std::filesystem;
  std::error_code Error;
  fs::file_status Kind = fs::status(Path, Error);
  if (fs::is_directory(Kind) || Path.ends_with('/'))
    return failure("cannot write ", What, " to ", Path,
                   ", which is a folder; name a file");
  bool Writable = false;
  if (!fs::exists(Kind))
    Writable = takesNewFiles(fs::path(absolutePath(Path)).parent_path());
  // Devices, pipes and open streams are written in place.
  else if (!fs::is_regular_file(Kind) || Path.starts_with("/dev/"))
    Writable = access(Path.c_str(), W_OK) == 0;
  else
    Writable = takesNewFiles(fs::canonical(Path, Error).parent_path());
  if (Writable)
    return absl::OkStatus();
  const char *Reason = std::strerror(errno);
  return failure("cannot write ", What, " to ", Path, ": ", Reason,
                 "; name another file");
}

absl::Status checkOutFolder(const std::string &Path) {
  if (takesNewFiles(absolutePath(Path)))
    return absl::OkStatus();
  const char *Reason = std::strerror(errno);
  return failure("cannot save replay files in ", Path, ": ", Reason,
                 "; name another folder with --out");
}

} // namespace impact

#include "support/Files.h"

#include "impact/format/TextDecoding.h"
#include "support/Descriptor.h"
#include "support/Status.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <filesystem>

namespace impact {

absl::Status SizeLimit::check(uint64_t Bytes, std::string_view Name) const {
  if (Bytes == 0 || (Bytes - 1) >> 20 < Mebibytes)
    return absl::OkStatus();
  return failure(Name, " is larger than ", Mebibytes,
                 " MiB; if that is as it should be, --max-file-size MIB lifts "
                 "this limit");
}

absl::StatusOr<std::string> readFile(const std::string &Path, SizeLimit Limit) {
  Descriptor File(open(Path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!File)
    return systemFailure("cannot read ", Path);
  std::string Contents;
  if (struct stat Facts{}; fstat(File.get(), &Facts) == 0) {
    IMPACT_RETURN_IF_ERROR(Limit.check(Facts.st_size, Path));
    Contents.reserve(S_ISREG(Facts.st_mode) ? Facts.st_size : 0);
  }
  char Buffer[1 << 14];
  while (ssize_t Count = read(File.get(), Buffer, sizeof Buffer)) {
    if (Count < 0)
      return systemFailure("cannot read ", Path);
    IMPACT_RETURN_IF_ERROR(Limit.check(Contents.size() + Count, Path));
    Contents.append(Buffer, Count);
  }
  return Contents;
}

absl::StatusOr<std::string> readTextFile(const std::string &Path,
                                         SizeLimit Limit) {
  IMPACT_ASSIGN_OR_RETURN(std::string Bytes, readFile(Path, Limit));
  std::string Text(format::decodedCapacity(Bytes.size()), '\0');
  format::DecodedText Decoded =
      format::decodeText(Bytes.data(), Bytes.size(), Text.data());
  if (Decoded.Error)
    return failure(Path, " ", Decoded.Error);
  Text.resize(Decoded.Size);
  return Text;
}

bool writeAll(int File, std::string_view Contents) {
  while (!Contents.empty()) {
    ssize_t Count = write(File, Contents.data(), Contents.size());
    if (Count >= 0)
      Contents.remove_prefix(Count);
    else if (errno != EINTR)
      return false;
  }
  return true;
}

static bool isWrittenInPlace(const std::string &Path, const struct stat &Old) {
  // /dev/stdout may stand for a regular file, which must not be replaced.
  return !S_ISREG(Old.st_mode) || Path.starts_with("/dev/std") ||
         Path.starts_with("/dev/fd/");
}

absl::Status writeFileAtomically(const std::string &Path,
                                 std::string_view Contents) {
  namespace fs = std::filesystem;
  struct stat Old {};
  bool Exists = stat(Path.c_str(), &Old) == 0;
  if (Exists && isWrittenInPlace(Path, Old)) {
    Descriptor File(open(Path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    if (!File || !writeAll(File.get(), Contents))
      return systemFailure("cannot write ", Path);
    return absl::OkStatus();
  }

  std::error_code Error;
  fs::path Final = Exists ? fs::canonical(Path, Error) : fs::path(Path);
  if (Final.has_parent_path())
    IMPACT_RETURN_IF_ERROR(makeDirectories(Final.parent_path()));
  std::string Draft = Final.parent_path() / ".impact-XXXXXX";
  Descriptor File(mkostemp(Draft.data(), O_CLOEXEC));
  if (!File)
    return systemFailure("cannot write ", Path);
  mode_t Mask = umask(0);
  umask(Mask);
  fchmod(File.get(), Exists ? Old.st_mode & 07777 : 0666 & ~Mask);
  if (writeAll(File.get(), Contents) && fdatasync(File.get()) == 0 &&
      rename(Draft.c_str(), Final.c_str()) == 0)
    return absl::OkStatus();
  absl::Status Failed = systemFailure("cannot write ", Path);
  unlink(Draft.c_str());
  return Failed;
}

/// Writes a file in the folder, or in the nearest one above it that exists, and
/// removes it. Permissions alone say nothing of a full disk, or of /proc.
static bool canWriteIn(std::filesystem::path Folder) {
  struct stat Facts {};
  while (lstat(Folder.c_str(), &Facts) != 0 && errno == ENOENT &&
         Folder.has_relative_path())
    Folder = Folder.parent_path();
  std::string Probe = Folder / ".impact-XXXXXX";
  Descriptor File(mkostemp(Probe.data(), O_CLOEXEC));
  return File && unlink(Probe.c_str()) == 0 && writeAll(File.get(), "\n");
}

absl::Status checkWritable(const std::string &Path) {
  struct stat Old {};
  bool Exists = stat(Path.c_str(), &Old) == 0, Writable = false;
  std::error_code Error;
  if (Path.ends_with('/') || (Exists && S_ISDIR(Old.st_mode)))
    return failure("cannot write ", Path, ", which is a folder; name a file");
  if (Exists && isWrittenInPlace(Path, Old))
    Writable = access(Path.c_str(), W_OK) == 0;
  // rename() replaces even a read-only file (EACCES), but not an immutable one.
  else if (Exists)
    Writable =
        (access(Path.c_str(), W_OK) == 0 || errno == EACCES) &&
        canWriteIn(std::filesystem::canonical(Path, Error).parent_path());
  else if (errno == ENOENT)
    Writable =
        canWriteIn(std::filesystem::path(absolutePath(Path)).parent_path());
  return Writable ? absl::OkStatus() : systemFailure("cannot write ", Path);
}

absl::Status checkWritableFolder(const std::string &Path) {
  return canWriteIn(absolutePath(Path))
             ? absl::OkStatus()
             : systemFailure("cannot write in the folder ", Path);
}

absl::Status makeDirectories(const std::string &Path) {
  std::error_code Error;
  std::filesystem::create_directories(Path, Error);
  if (Error)
    return failure("cannot make the folder ", Path, ": ", Error.message());
  return absl::OkStatus();
}

std::string absolutePath(const std::string &Path) {
  std::error_code Error;
  std::filesystem::path Result;
  // ".." must stay: it may follow a symbolic link.
  for (const auto &Part : std::filesystem::absolute(Path, Error))
    if (Part != "." && !Part.empty())
      Result /= Part;
  return Error ? Path : Result.string();
}

} // namespace impact

#include "exec/FindProgram.h"

#include "support/Files.h"
#include "support/Status.h"

#include <absl/strings/str_split.h>

#include <unistd.h>

#include <filesystem>

namespace impact {

absl::StatusOr<std::string> findProgram(const std::string &Name,
                                        const std::string &Directory) {
  namespace fs = std::filesystem;
  std::error_code Error;
  std::string Direct = absolutePath(fs::path(Directory) / Name);
  auto CheckDirect = [&]() -> absl::StatusOr<std::string> {
    if (!fs::exists(Direct, Error))
      return failure("the program ", Name,
                     " does not exist; check the path, or build it first");
    if (!fs::is_regular_file(Direct, Error))
      return failure(Name, " is not a file; name the program itself, or give "
                           "--ctest or --meson for a build folder");
    if (access(Direct.c_str(), X_OK) != 0)
      return failure(Name,
                     " is not executable; name a program, or chmod +x it");
    return Direct;
  };
  if (Name.find('/') != std::string::npos)
    return CheckDirect();
  const char *Path = getenv("PATH");
  std::vector<std::string> Folders =
      absl::StrSplit(Path ? Path : "/usr/bin:/bin", ':');
  for (const std::string &Folder : Folders) {
    std::string Candidate = fs::path(Directory) / Folder / Name;
    if (fs::is_regular_file(Candidate, Error) &&
        access(Candidate.c_str(), X_OK) == 0)
      return absolutePath(Candidate);
  }
  // Unlike a shell's, the search ends in the current folder.
  if (!Name.empty() && fs::exists(Direct, Error))
    return CheckDirect();
  return failure("the program '", Name,
                 "' is neither on PATH nor in the current folder; check the "
                 "name, or build it first");
}

} // namespace impact

#include "suite/WorkTree.h"

#include "exec/Tool.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_split.h>

#include <filesystem>
#include <fstream>

namespace impact {

namespace fs = std::filesystem;

static absl::StatusOr<std::string> git(const std::string &Folder,
                                       std::vector<std::string> Words) {
  std::string Description = "git " + shellJoin(Words);
  // In a git hook these point at the user's repository, whatever the folder.
  Words.insert(Words.begin(), {"env", "-u", "GIT_DIR", "-u", "GIT_WORK_TREE",
                               "-u", "GIT_INDEX_FILE", "git"});
  IMPACT_ASSIGN_OR_RETURN(
      std::string Output,
      runTool(toolCommand(std::move(Words), Folder), Description));
  if (Output.ends_with('\n'))
    Output.pop_back();
  return Output;
}

static absl::StatusOr<std::vector<std::string>>
gitList(const std::string &Folder, std::vector<std::string> Words) {
  IMPACT_ASSIGN_OR_RETURN(std::string Output, git(Folder, std::move(Words)));
  return std::vector<std::string>(
      absl::StrSplit(Output, '\0', absl::SkipEmpty()));
}

absl::StatusOr<std::string> repositoryRoot() {
  absl::StatusOr<std::string> Root = git("", {"rev-parse", "--show-toplevel"});
  if (Root.ok() || absl::IsCancelled(Root.status()))
    return Root;
  return failure("--git works only inside a git repository, and ",
                 Root.status().message());
}

absl::StatusOr<std::string> resolveRevision(const std::string &Root,
                                            const std::string &Revision) {
  absl::StatusOr<std::string> Commit =
      git(Root, {"rev-parse", "--verify", "--quiet", "--end-of-options",
                 Revision + "^{commit}"});
  if (Commit.ok() || absl::IsCancelled(Commit.status()))
    return Commit;
  return failure("'", Revision, "' is no commit in ", Root,
                 "; check the name, or fetch it if the clone is shallow");
}

/// Makes a clone that shares the original's objects and has no files yet.
/// Unlike `git worktree`, this records nothing in the original, so a killed
/// driver leaves nothing to clean up there.
static absl::Status cloneEmpty(const std::string &Root, const std::string &To) {
  return git(Root, {"clone", "--quiet", "--shared", "--no-checkout", Root, To})
      .status();
}

static bool isRepository(const fs::path &Folder) {
  std::error_code Error;
  return fs::exists(Folder / ".git", Error);
}

absl::Status checkOutCommit(const std::string &Root, const std::string &Commit,
                            const std::string &To) {
  IMPACT_RETURN_IF_ERROR(cloneEmpty(Root, To));
  // The clone of a shallow repository has only what its branches reach.
  if (!git(To, {"cat-file", "-e", Commit}).ok())
    IMPACT_RETURN_IF_ERROR(
        git(To, {"fetch", "--quiet", "--update-shallow", Root, Commit})
            .status());
  IMPACT_RETURN_IF_ERROR(
      git(To, {"checkout", "--quiet", "--detach", Commit}).status());
  IMPACT_ASSIGN_OR_RETURN(auto Entries,
                          gitList(To, {"ls-files", "--stage", "-z"}));
  for (const std::string &Entry : Entries) {
    // "<mode> <object> <stage>\t<path>", where this mode is a submodule's.
    std::vector<std::string> Fields = absl::StrSplit(Entry, ' ');
    std::string Path = Entry.substr(Entry.find('\t') + 1);
    if (Fields[0] == "160000" && isRepository(fs::path(Root) / Path))
      IMPACT_RETURN_IF_ERROR(checkOutCommit(fs::path(Root) / Path, Fields.at(1),
                                            fs::path(To) / Path));
  }
  return absl::OkStatus();
}

/// Whether the file came from a build, and so must not be copied. A stale
/// object file would be linked uninstrumented, and a copy of a CMake or Meson
/// build folder would build into the original.
static bool isBuildProduct(const fs::path &Root, const fs::path &File) {
  std::error_code Error;
  for (fs::path Folder = File.parent_path(); !Folder.empty();
       Folder = Folder.parent_path())
    if (fs::exists(Root / Folder / "CMakeCache.txt", Error) ||
        fs::exists(Root / Folder / "meson-private", Error))
      return true;
  if (File.filename() == "CMakeCache.txt")
    return true;
  std::string Start(4, '\0');
  if (fs::is_regular_file(Root / File, Error))
    std::ifstream(Root / File).read(Start.data(), 4);
  return Start == "\177ELF" || Start == "!<ar" || Start == "BC\xc0\xde";
}

static absl::Status copyEntry(const fs::path &From, const fs::path &To) {
  std::error_code Error;
  fs::file_status Kind = fs::symlink_status(From, Error);
  if (fs::is_directory(Kind) && isRepository(From))
    return copyWorkingFiles(From, To);
  // The file was deleted, or is a submodule that is not checked out.
  if (!fs::is_regular_file(Kind) && !fs::is_symlink(Kind))
    return absl::OkStatus();
  fs::create_directories(To.parent_path(), Error);
  fs::remove(To, Error);
  fs::copy(From, To, fs::copy_options::copy_symlinks, Error);
  return Error ? failure("cannot copy ", From.string(), " to ", To.string(),
                         ": ", Error.message())
               : absl::OkStatus();
}

absl::Status copyWorkingFiles(const std::string &Root, const std::string &To) {
  IMPACT_ASSIGN_OR_RETURN(auto Files, gitList(Root, {"ls-files", "-z", "-o",
                                                     "--exclude-standard"}));
  std::erase_if(Files, [&](const std::string &File) {
    return isBuildProduct(Root, File);
  });
  // Tracked files are copied last, so that make finds them newer than any
  // untracked file that was generated from them.
  IMPACT_ASSIGN_OR_RETURN(auto Tracked, gitList(Root, {"ls-files", "-z"}));
  Files.insert(Files.end(), Tracked.begin(), Tracked.end());
  IMPACT_RETURN_IF_ERROR(cloneEmpty(Root, To));
  git(To, {"read-tree", "HEAD"}).IgnoreError();
  for (const std::string &File : Files)
    IMPACT_RETURN_IF_ERROR(
        copyEntry(fs::path(Root) / File, fs::path(To) / File));
  return absl::OkStatus();
}

} // namespace impact

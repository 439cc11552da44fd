// --git: runs a verb on builds of a revision and of the working files.
#include "cli/InstallFolder.h"
#include "cli/VerbRunner.h"
#include "exec/Tool.h"
#include "report/Verdict.h"
#include "suite/WorkTree.h"
#include "support/Files.h"
#include "support/Progress.h"
#include "support/Status.h"

#include <absl/strings/str_replace.h>

#include <algorithm>
#include <filesystem>

namespace impact {
namespace {

/// Builds a git revision and the working files, each in a copy of the tree. The
/// copies lie under --out, because replay files need the programs in them. They
/// are removed unless a replay file was saved.
class RevisionBuilds {
public:
  ~RevisionBuilds() {
    std::error_code Error;
    if (Kept || Folder.empty())
      return;
    std::filesystem::remove_all(Folder, Error);
    if (MadeOutFolder)
      std::filesystem::remove(Folder.parent_path(), Error);
  }

  /// Builds both sides, and points the request's programs at them.
  absl::Status prepare(Request &Asked, Progress &Line) {
    IMPACT_ASSIGN_OR_RETURN(Root, repositoryRoot());
    IMPACT_ASSIGN_OR_RETURN(std::string Commit,
                            resolveRevision(Root, Asked.GitRevision));
    IMPACT_RETURN_IF_ERROR(makeFolder(Asked.Given.OutDirectory));
    IMPACT_RETURN_IF_ERROR(copyWorkingFiles(Root, newTree()));
    IMPACT_RETURN_IF_ERROR(checkOutCommit(Root, Commit, oldTree()));
    Line.show("Building " + Asked.GitRevision);
    IMPACT_RETURN_IF_ERROR(build(oldTree(), Asked.GitRevision,
                                 Asked.BuildCommand, Asked.Given.Programs[0]));
    Line.show("Building the working files");
    return build(newTree(), "the working files", Asked.BuildCommand,
                 Asked.Given.Programs[1]);
  }

  /// Rewrites the report's paths from the copies to the user's own files.
  void translate(Report &Result) const {
    forEachLocation(Result, [&](Location &Place, bool IsOld) {
      std::string Built = Place.File;
      translate(Place.File);
      auto &Sources = IsOld ? Result.OldSources : Result.Sources;
      if (Place.File != Built && !Sources.contains(Place.File))
        Sources[Place.File] = readTextFile(Built).value_or("");
    });
    for (auto *List : {&Result.Findings, &Result.Fragile})
      for (ReportedFinding &Each : *List)
        for (std::string *Text : {&Each.Text, &Each.Output, &Each.Cause})
          translate(*Text);
  }

  void keepForReplays(Report &Result) {
    auto HasReplay = [](const auto &Items) {
      return std::any_of(Items.begin(), Items.end(),
                         [](const auto &Each) { return !Each.Replay.empty(); });
    };
    Kept = HasReplay(Result.Findings) || HasReplay(Result.Fragile) ||
           HasReplay(Result.NewBehaviours) || HasReplay(Result.LostBehaviours);
    if (Kept)
      Result.Notes.push_back(concat("The replays use the builds in ",
                                    shortPath(Folder),
                                    "; delete it when you are done."));
  }

private:
  std::string oldTree() const { return Folder / "old"; }
  std::string newTree() const { return Folder / "new"; }

  void translate(std::string &Text) const {
    absl::StrReplaceAll({{oldTree(), Root}, {newTree(), Root}}, &Text);
  }

  absl::Status makeFolder(const std::string &Out) {
    std::error_code Error;
    MadeOutFolder = !std::filesystem::exists(Out, Error);
    IMPACT_RETURN_IF_ERROR(makeDirectories(Out));
    std::string Name = std::filesystem::canonical(Out, Error) / "builds-XXXXXX";
    if (!mkdtemp(Name.data()))
      return systemFailure("cannot make a folder in ", Out);
    Folder = Name;
    return writeFileAtomically(Folder / ".gitignore", "*\n");
  }

  absl::Status build(const std::string &Tree, const std::string &Side,
                     const std::string &Command, Target &Program) const {
    auto InTree = [&](const std::string &Path) {
      return (Path + "/").starts_with(Root + "/")
                 ? Tree + Path.substr(Root.size())
                 : Path;
    };
    Program.Directory = InTree(absolutePath("."));
    Program.Command[0] = InTree(Program.Command[0]);
    IMPACT_RETURN_IF_ERROR(makeDirectories(Program.Directory));
    Target Builder = toolCommand({"/bin/sh", "-c", Command}, Program.Directory);
    const char *Path = getenv("PATH");
    Builder.Environment = {concat("PATH=", installedBinFolder(), ":",
                                  Path ? Path : "/usr/bin:/bin"),
                           "CC=impact-cc", "CXX=impact-c++"};
    IMPACT_RETURN_IF_ERROR(
        runTool(Builder, "--build, on " + Side + ",").status());

    std::string Built = absolutePath(std::filesystem::path(Program.Directory) /
                                     Program.Command[0]);
    std::error_code Error;
    if (std::filesystem::exists(Built, Error))
      Program.Command[0] = Built;
    else if (Program.Command[0].find('/') != std::string::npos)
      return failure("--build, on ", Side, ", did not make ",
                     Program.Command[0],
                     "; name the program as the build leaves it");
    return absl::OkStatus();
  }

  std::string Root;
  std::filesystem::path Folder;
  bool MadeOutFolder = false, Kept = false;
};

} // namespace

Report executeOnRevision(Verb &Action, Request Asked, Progress &Line) {
  RevisionBuilds Builds;
  if (absl::Status Built = Builds.prepare(Asked, Line); !Built.ok())
    return reportOf(Built);
  Asked.GitRevision.clear();
  Report Result = executeRequest(Action, Asked, Line);
  Builds.translate(Result);
  Builds.keepForReplays(Result);
  return Result;
}

} // namespace impact

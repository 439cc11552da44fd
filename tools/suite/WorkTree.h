// Copies of the user's git repository to build in. The repository is only read.
#ifndef IMPACT_TOOLS_SUITE_WORKTREE_H
#define IMPACT_TOOLS_SUITE_WORKTREE_H

#include <absl/status/statusor.h>

#include <string>

namespace impact {

/// The top folder of the repository that the current folder is in.
absl::StatusOr<std::string> repositoryRoot();
/// The commit that `Revision` names.
absl::StatusOr<std::string> resolveRevision(const std::string &Root,
                                            const std::string &Revision);

/// Makes the folder `To`, with that commit and its submodules.
absl::Status checkOutCommit(const std::string &Root, const std::string &Commit,
                            const std::string &To);
/// Makes the folder `To`, with the files as they are now: uncommitted edits and
/// new files too, but nothing that git ignores or a compiler made.
absl::Status copyWorkingFiles(const std::string &Root, const std::string &To);

} // namespace impact

#endif

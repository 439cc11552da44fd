// The edits between two builds, in the functions that both have and in those
// that only the new one has.
#ifndef IMPACT_TOOLS_MATCH_EDITS_H
#define IMPACT_TOOLS_MATCH_EDITS_H

#include "match/SiteMatch.h"

namespace impact {

/// An edit of one site or of one statement.
struct Edit {
  enum Kind {
    Added,
    Removed,
    Moved,
    /// A statement has other operators or constants.
    Recomputed,
    /// A site has another memory order.
    Reordered,
    /// A site lies in other loops or branches.
    Renested,
    /// It names other variables, which may only have been renamed.
    Renamed,
  };
  Kind How;
  /// Null for a statement.
  const MatchedSite *OfSite = nullptr;
  format::StatementKind Statement{};
  /// The function around it; null in a build that lacks the function.
  PerVersion<const OutlinedFunction *> Body{};
  /// In a build that lacks the site or statement, the line where it would be.
  PerVersion<uint32_t> Line{};
};

/// In source order. The match must outlive them.
std::vector<Edit> listEdits(const SiteMatch &Match);

/// Such as "the call sem_wait(loaded)" or "the write of `limit`".
std::string describeSite(const Site &At);
/// Such as "the condition at pool.c:31 in worker has changed".
std::string describeEdit(const Edit &Changed);

} // namespace impact

#endif

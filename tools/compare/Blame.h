// Says which edit between two builds has probably caused a failure or a new
// behaviour, or that this is unknown. docs/internals/cause.md has the method.
#ifndef IMPACT_TOOLS_COMPARE_BLAME_H
#define IMPACT_TOOLS_COMPARE_BLAME_H

#include "compare/EditReach.h"
#include "explain/Story.h"

namespace impact {

class Blame {
public:
  explicit Blame(const SiteMatch &Match);

  /// For a behaviour of build `Side` between those contexts.
  std::string causeOf(Version Side,
                      const std::vector<format::ContextKey> &Involved) const;
  /// For a failing run of the new build, and the steps of its story.
  std::string causeOfFailure(const Run &Failed,
                             const std::vector<StoryStep> &Steps) const;

  struct KnownEdit : Edit, EditReach {};

private:
  const SiteMatch &Match;
  std::vector<KnownEdit> Edits;
};

} // namespace impact

#endif

// Finds the loop that makes a test's runs long, so that the user can shorten
// it.
#ifndef IMPACT_TOOLS_SEARCH_LONGLOOPS_H
#define IMPACT_TOOLS_SEARCH_LONGLOOPS_H

#include "model/Program.h"

#include <optional>

namespace impact {

/// A loop in one trace, with the threads that run it added up.
struct LongLoop {
  /// A line within it, in the user's own code.
  Location Line;
  /// How often that line has run, and the events of the whole loop.
  uint64_t Rounds = 0, Events = 0;
  /// How many events the trace has, and whether the run had more.
  uint64_t AllEvents = 0;
  bool IsTruncated = false;
};

class LongLoops {
public:
  /// `HasTrace` says whether to look at the events. It must not depend on
  /// timing, or a seed would not repeat the note.
  void learn(const Program &Code, const Run &Done, bool HasTrace);
  /// Nothing unless every run was long, and mostly spent in loops.
  std::optional<std::string> note() const;

private:
  /// From the run in which it was shortest. Other runs may have more retries
  /// and waiting in it.
  std::optional<LongLoop> Found;
  bool HadRunWithout = false;
};

} // namespace impact

#endif

// What an edit can do to threads, judged from the site tables alone.
#ifndef IMPACT_TOOLS_COMPARE_EDITREACH_H
#define IMPACT_TOOLS_COMPARE_EDITREACH_H

#include "match/Edits.h"

#include <set>

namespace impact {

struct EditReach {
  /// From the least able to change how threads meet to the most.
  enum Effect { None, Computes, Reads, Writes, Synchronises };
  /// The strongest effect of what was edited, or of what an edited condition
  /// decides on.
  Effect Strongest = None;
  /// As variableKey gives them: those that it uses itself, or decides on; and
  /// those that it uses only through the functions that it calls.
  std::set<std::string> Variables, ThroughCalls;
  /// It may let an atomic do more than it could.
  bool WeakensOrder = false;
};

EditReach reachOf(const SiteMatch &Match, const Edit &Changed);

/// The same for the several ways to name one variable, as in "pool.size" and
/// "Pool::size". Empty if the name says nothing.
std::string variableKey(std::string_view Name);

} // namespace impact

#endif

#include "compare/ExecutedCode.h"

#include <absl/algorithm/container.h>

namespace impact {

ExecutedCode::ExecutedCode(const SiteMatch &Match, Version Side,
                           const std::vector<uint64_t> &SiteIds)
    : Match(Match), Side(Side) {
  for (uint64_t Id : SiteIds)
    if (const Site *At = Match.program(Side).site(Id)) {
      Sites.insert(Match.find(Side, Id));
      Functions.insert(Match.outline(Side).function(At->Function));
    }
  Functions.erase(nullptr);
  addSilentCallees();
}

/// A function with no site that shows at run time leaves no trace. It counts
/// as run if a function that has run calls it.
void ExecutedCode::addSilentCallees() {
  std::vector<const OutlinedFunction *> Pending(Functions.begin(),
                                                Functions.end());
  while (!Pending.empty()) {
    const OutlinedFunction *Caller = Pending.back();
    Pending.pop_back();
    for (const Site *At : Caller->Sites)
      if (const OutlinedFunction *Callee =
              Match.outline(Side).function(At->Callee);
          Callee && absl::c_none_of(Callee->Sites, isPlaced) &&
          Functions.insert(Callee).second)
        Pending.push_back(Callee);
  }
}

bool ExecutedCode::reaches(const Edit &Changed) const {
  const OutlinedFunction *Body = Changed.Body[Side];
  if (!Functions.contains(Body))
    return false;
  const Site *Own = Changed.OfSite ? Changed.OfSite->In[Side] : nullptr;
  if (isPlaced(Own) && !Changed.OfSite->In[other(Side)])
    return hasRun(Own);
  // Any other edit has been reached if a site on its line, or the one before or
  // after that line, has run. The start and the end of the function have.
  const Site *Before = nullptr, *After = nullptr;
  for (const Site *At : Body->Sites) {
    if (!isPlaced(At))
      continue;
    if (At->Line < Changed.Line[Side])
      Before = At;
    else if (At->Line > Changed.Line[Side])
      After = After ? After : At;
    else if (hasRun(At))
      return true;
  }
  return !Before || !After || hasRun(Before) || hasRun(After);
}

} // namespace impact

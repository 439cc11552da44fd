#include "search/ProgramSource.h"

#include <algorithm>

namespace impact {

void ProgramSource::listUsesOfSameVariable(uint64_t Id,
                                           rt::Vector<uint64_t> &Uses) const {
  // The Detail of an access is the name of its variable.
  const Site *Access = Code.site(Id);
  if (!Access || Access->Detail.empty() || Access->inSystemHeader())
    return;
  auto Owner = Code.functions().find(Access->Function);
  if (Owner == Code.functions().end())
    return;
  const std::vector<uint64_t> &Siblings = Owner->second.Sites;
  auto &[Indexed, ByName] = Variables[Access->Function];
  // A library that is loaded later may add sites to an inline function.
  for (; Indexed < Siblings.size(); ++Indexed)
    ByName[Code.site(Siblings[Indexed])->Detail].push_back(Siblings[Indexed]);
  for (uint64_t Sibling : ByName[Access->Detail])
    Uses.push(Sibling);
}

bool ProgramSource::inFocus(format::ContextKey Key) const {
  if (Focus.empty())
    return false;
  std::vector<const Site *> Frames = Code.stack(Key);
  return std::any_of(Frames.begin(), Frames.end(), [&](const Site *Frame) {
    return Focus.contains(Frame->Id);
  });
}

} // namespace impact

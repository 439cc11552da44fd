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
  for (uint64_t Sibling : Owner->second.Sites)
    if (Code.site(Sibling)->Detail == Access->Detail)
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

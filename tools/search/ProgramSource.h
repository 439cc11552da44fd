// Answers the search library's questions about the program's source.
#ifndef IMPACT_TOOLS_SEARCH_PROGRAMSOURCE_H
#define IMPACT_TOOLS_SEARCH_PROGRAMSOURCE_H

#include "model/Program.h"
#include "policy/search/Knowledge.h"

#include <absl/container/flat_hash_set.h>

namespace impact {

class ProgramSource final : public search::SourceIndex {
public:
  explicit ProgramSource(const Program &Code) : Code(Code) {}

  void addFocus(const std::vector<uint64_t> &Sites) {
    Focus.insert(Sites.begin(), Sites.end());
  }

  void listUsesOfSameVariable(uint64_t Id,
                              rt::Vector<uint64_t> &Uses) const override;
  /// Whether the context, or a call that leads to it, is at a site in focus.
  bool inFocus(format::ContextKey Key) const override;

private:
  const Program &Code;
  absl::flat_hash_set<uint64_t> Focus;
};

} // namespace impact

#endif

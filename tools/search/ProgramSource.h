// Answers the search library's questions about the program's source.
#ifndef IMPACT_TOOLS_SEARCH_PROGRAMSOURCE_H
#define IMPACT_TOOLS_SEARCH_PROGRAMSOURCE_H

#include "model/Program.h"
#include "policy/search/Knowledge.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <map>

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
  /// The first `Indexed` sites of a function, by their Site::Detail.
  struct FunctionVariables {
    size_t Indexed = 0;
    std::map<std::string_view, std::vector<uint64_t>> ByName;
  };

  const Program &Code;
  absl::flat_hash_set<uint64_t> Focus;
  /// By function, for those that were asked about.
  mutable absl::flat_hash_map<uint64_t, FunctionVariables> Variables;
};

} // namespace impact

#endif

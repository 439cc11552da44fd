// The user's code in one build, as matching sees it: functions and the sites
// that their source has, without what templates and the optimiser multiply.
#ifndef IMPACT_TOOLS_MATCH_OUTLINE_H
#define IMPACT_TOOLS_MATCH_OUTLINE_H

#include "model/Program.h"

#include <absl/container/flat_hash_map.h>

#include <deque>

namespace impact {

struct OutlinedFunction {
  const Function *Source = nullptr;
  /// In source order.
  std::vector<const Site *> Sites;
  /// The same function in the other build, once that is known.
  OutlinedFunction *Partner = nullptr;
  /// Equal for partners, and for no others.
  uint64_t PairName = 0;
};

class Outline {
public:
  explicit Outline(const Program &Code);
  Outline(const Outline &) = delete;

  /// By file, line and name.
  std::deque<OutlinedFunction> &functions() { return Functions; }
  const std::deque<OutlinedFunction> &functions() const { return Functions; }
  /// Null for a function that is not the user's, or has no body here.
  const OutlinedFunction *function(uint64_t Id) const;

  struct Entry {
    /// It stands for the same site in all instantiations of a template.
    const Site *Representative;
    /// Its position in its function.
    uint32_t Rank;
  };
  /// Null for a site that is not in the user's source.
  const Entry *entry(uint64_t SiteId) const;

  /// What a site does, and to what. `Exact` adds the names of variables.
  uint64_t label(const Site &At, bool Exact) const;

private:
  std::deque<OutlinedFunction> Functions;
  absl::flat_hash_map<uint64_t, const OutlinedFunction *> ById;
  absl::flat_hash_map<uint64_t, Entry> Entries;
};

uint64_t hashText(std::string_view Text);
inline bool isDerived(const Site &At) {
  return (At.Flags & format::SiteRecord::Derived) != 0;
}

/// Sets Partner and PairName: by name where that holds, else by contents.
void pairFunctions(Outline &OldCode, Outline &NewCode);

} // namespace impact

#endif

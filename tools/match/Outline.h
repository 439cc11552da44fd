// The outline of a build: the user's functions and their sites, as the source
// has them. A template appears once, however often it is instantiated, and
// sites that the optimiser made are left out.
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
  /// An ID that this function and its partner share; 0 until it is paired.
  uint64_t PairName = 0;
};

class Outline {
public:
  explicit Outline(const Program &Code);
  Outline(const Outline &) = delete;

  /// Sorted by file, line and name.
  std::deque<OutlinedFunction> &functions() { return Functions; }
  const std::deque<OutlinedFunction> &functions() const { return Functions; }
  /// Null for a function that is not the user's, or has no body here.
  const OutlinedFunction *function(uint64_t Id) const;

  struct Entry {
    /// The same site in the first instantiation of its template, which stands
    /// for all instantiations.
    const Site *Representative;
    /// Its position in its function.
    uint32_t Rank;
  };
  /// Null for a site that is not in the user's source.
  const Entry *entry(uint64_t SiteId) const;

  /// Hashes what a site does and what it calls. With `Exact`, the hash also
  /// covers the names of its variables.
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

} // namespace impact

#endif

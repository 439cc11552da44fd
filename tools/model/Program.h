// What is known of one build: its sites, and the contexts that runs have shown.
#ifndef IMPACT_TOOLS_MODEL_PROGRAM_H
#define IMPACT_TOOLS_MODEL_PROGRAM_H

#include "impact/format/Event.h"
#include "impact/format/SiteTable.h"
#include "model/Location.h"
#include "model/Run.h"

#include <absl/container/flat_hash_set.h>
#include <absl/container/node_hash_map.h>
#include <absl/status/status.h>

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace impact {

/// See format::SiteRecord. The views last as long as the Program.
struct Site {
  uint64_t Id = 0;
  uint64_t Function = 0;
  uint64_t Callee = 0;
  std::string_view FunctionName, File, Detail, Arguments, Nesting;
  uint32_t Line = 0, Column = 0, Block = 0;
  format::Operation Kind{};
  /// The union of the flags in all translation units that have the site.
  uint8_t Flags = 0;
  format::NamedOrder Order{}, FailureOrder{};
  format::ArgumentSources Sources{};

  bool inSystemHeader() const {
    return (Flags & format::SiteRecord::InSystemHeader) != 0;
  }
  bool isWeakExchange() const {
    return (Flags & format::SiteRecord::WeakExchange) != 0;
  }
};

inline std::string shortLocation(const Site &At) {
  return shortLocation(Location{std::string(At.File), At.Line, ""});
}

inline bool isCall(const Site &At) {
  return At.Kind >= format::Operation::SyncCall;
}

/// Whether the site can show at run time. `At` may be null.
inline bool isPlaced(const Site *At) {
  return At && (At->Flags & format::SiteRecord::Placed) != 0;
}

/// The compiler calls destructors in other ways when it optimises.
inline bool callsDestructor(const Site &At) {
  return At.Detail.find('~') != std::string_view::npos;
}

/// A fence, or a call that is given its order.
inline bool isFence(const Site &At) {
  return At.Kind == format::Operation::Fence ||
         (At.Order != format::NamedOrder::None && At.Detail.ends_with("fence"));
}

struct Function {
  uint64_t Id = 0;
  std::string_view Name, File;
  uint32_t Line = 0;
  bool InSystemHeader = false;
  /// In source order.
  std::vector<uint64_t> Sites;
  /// None if its table is too old to have them.
  std::optional<std::span<const format::StatementRecord>> Statements = {};
};

/// A format::Context with keys, which are the same in every run, in place of
/// one run's indices.
struct KnownContext {
  format::ContextKey Key = 0, Parent = 0;
  uint64_t Site = 0;
  format::Action What{};
  /// Every anchor that some run gave it.
  std::vector<format::ContextKey> Anchors;
  /// The global variable that it touches; empty if none, or not always the
  /// same.
  std::string ObjectName;
};

/// Not thread-safe. Pointers into it stay valid as it grows.
class Program {
public:
  Program() = default;
  Program(Program &&) noexcept = default;
  Program &operator=(Program &&) = default;

  /// Validates and adds site tables that lie one after another. Tables that
  /// were added before are skipped.
  absl::Status addSiteTables(std::string_view Bytes);
  void addContexts(const Run &Done);
  /// For a site that another process of a run has named. Returns its ID here. A
  /// site of another program is in no function and no table, and gets a new ID
  /// if its own is taken.
  uint64_t addForeignSite(uint64_t Id, const Location &Place,
                          bool InSystemHeader);
  void addContext(const KnownContext &Context);

  const Site *site(uint64_t Id) const;
  const KnownContext *context(format::ContextKey Key) const;
  /// The call stack of a context, innermost first. Nodes without a site are
  /// left out.
  std::vector<const Site *> stack(format::ContextKey Key) const;
  /// The innermost frame outside system headers, else the innermost.
  Location locate(format::ContextKey Key) const;

  const std::deque<std::string> &siteTables() const { return Tables; }
  const auto &sites() const { return Sites; }
  const auto &functions() const { return Functions; }
  const auto &contexts() const { return Contexts; }

private:
  void index(const format::SiteTable &Table);

  std::deque<std::string> Tables, ForeignNames;
  absl::flat_hash_set<uint64_t> TableHashes;
  absl::node_hash_map<uint64_t, Site> Sites;
  absl::node_hash_map<uint64_t, Function> Functions;
  absl::node_hash_map<format::ContextKey, KnownContext> Contexts;
};

} // namespace impact

#endif

// The table that the pass embeds in every translation unit. It holds no
// pointers, so the same bytes serve in a binary, in memory and in a baseline.
//
// Layout: header, functions, sites, placements, strings, padding to 8 bytes.
// From version 2 on, the sources of each site's arguments follow, then the
// number of statements, the statements, and padding again.
// A string is an offset into the NUL-terminated strings; offset 0 is "".
#ifndef IMPACT_FORMAT_SITETABLE_H
#define IMPACT_FORMAT_SITETABLE_H

#include "impact/format/Memory.h"

#include <cstdint>

namespace impact::format {

/// The linker joins the tables here, perhaps with zero words between them.
inline constexpr char SiteTableSection[] = "impact_sites";
inline constexpr uint32_t SiteTableMagic = 0x54534d49; // "IMST"
/// Baselines hold tables, so the driver reads every earlier version too.
inline constexpr uint32_t SiteTableVersion = 2;
inline constexpr uint32_t NoIndex = UINT32_MAX;

enum class Operation : uint8_t {
  Load,
  Store,
  AtomicLoad,
  AtomicStore,
  AtomicUpdate,
  CompareExchange,
  Fence,
  MemoryIntrinsic,
  SyncCall,
  Call,
};

struct FunctionRecord {
  enum : uint32_t { InSystemHeader = 1 };
  uint64_t Id;
  /// Demangled and qualified, without parameters or template arguments.
  uint32_t Name;
  uint32_t File;
  uint32_t Line;
  uint32_t Flags;
  /// The function's sites are adjacent and in source order.
  uint32_t FirstSite;
  uint32_t SiteCount;
};

/// For a FunctionRecord's name.
inline bool isInStandardLibrary(const char *Name) {
  return __builtin_strncmp(Name, "std::", sizeof "std::" - 1) == 0 ||
         __builtin_strncmp(Name, "__gnu_cxx::", sizeof "__gnu_cxx::" - 1) == 0;
}

/// A memory order that a site names: in an atomic operation or a fence, or as
/// the argument of a call. Tables of release 0.1.0 have None throughout.
enum class NamedOrder : uint8_t {
  None,
  // 1 + each MemoryOrder.
  /// It is known only at run time.
  Variable = 7,
  /// This plus N is enumerator N of a library's own type for orders.
  FirstForeign = 8,
};

constexpr NamedOrder nameOrder(MemoryOrder Order) {
  return NamedOrder(uint8_t(Order) + 1);
}
constexpr bool isStandard(NamedOrder Named) {
  return Named > NamedOrder::None && Named < NamedOrder::Variable;
}
/// `Named` must be standard.
constexpr MemoryOrder orderOf(NamedOrder Named) {
  return MemoryOrder(uint8_t(Named) - 1);
}

/// An operation as the source has it, before optimisation.
struct SiteRecord {
  enum : uint8_t {
    InSystemHeader = 1,
    /// Some placement refers to it; the other sites cannot show at run time.
    Placed = 2,
    /// The optimiser made this operation or lost its tag.
    Derived = 4,
    /// It lies in code that the user has left out, or is a call that is given a
    /// variable which the user has left out.
    Ignored = 8,
    /// A compare-exchange that may fail for no reason, or a call of one.
    WeakExchange = 16,
  };
  uint64_t Id;
  /// FunctionRecord::Id of a direct callee, else 0.
  uint64_t Callee;
  uint32_t Function;
  /// Absolute if the compiler knew its directory.
  uint32_t File;
  uint32_t Line;
  /// The callee, variable or field that it names, for people; may be empty.
  uint32_t Detail;
  /// For a call, the variables that its arguments name, joined by commas.
  uint32_t Arguments;
  /// The control flow around it, outermost first: 'L' for each loop and 'B'
  /// for each branch that it lies in.
  uint32_t Nesting;
  /// Rank of its basic block within the function, modulo 65536.
  uint16_t Block;
  /// The second is that of a compare-exchange which fails.
  NamedOrder Order, FailureOrder;
  uint16_t Column;
  Operation Kind;
  uint8_t Flags;
};

/// Where the first few of a site's named arguments come from, so that a report
/// can follow a lock out through the wrappers that pass it on. The address of
/// an access counts as its only argument.
struct ArgumentSources {
  static constexpr unsigned Count = 4;
  /// Its position among all the arguments, named or not, from 1.
  uint8_t Position[Count];
  /// The position of the function's own parameter that it passes on, or 0.
  uint8_t Parameter[Count];
};

enum class StatementKind : uint8_t { Condition, Assignment, Return, Arguments };

/// What a function computes around its sites. Only hashes are kept: enough to
/// tell that a condition or a constant differs between two builds.
struct StatementRecord {
  uint32_t Function;
  uint32_t Line;
  /// A hash of its operators and constants.
  uint32_t Shape;
  /// A hash of the variables and functions that it names.
  uint16_t Names;
  StatementKind Kind;
  uint8_t Reserved;
};

/// A site as optimised code has it: once for each chain of inlined calls.
struct Placement {
  /// Distance in bytes back to the table's header.
  uint32_t HeaderOffset;
  uint32_t Site;
  /// The placement of the call that this was inlined at, or NoIndex.
  uint32_t Caller;
};

struct SiteTable {
  uint32_t Magic;
  uint32_t Version;
  /// Of the whole table; a multiple of 8.
  uint32_t Size;
  uint32_t SourceFile;
  uint32_t FunctionCount;
  uint32_t SiteCount;
  uint32_t PlacementCount;
  uint32_t StringBytes;
  /// hashBytes of all that follows the header.
  uint64_t Hash;

  const FunctionRecord *functions() const {
    return reinterpret_cast<const FunctionRecord *>(this + 1);
  }
  const SiteRecord *sites() const {
    return reinterpret_cast<const SiteRecord *>(functions() + FunctionCount);
  }
  const Placement *placements() const {
    return reinterpret_cast<const Placement *>(sites() + SiteCount);
  }
  const char *string(uint32_t Offset) const {
    return reinterpret_cast<const char *>(placements() + PlacementCount) +
           Offset;
  }
  /// These three are there from version 2 on. The first has one for each site.
  const ArgumentSources *argumentSources() const {
    const char *Start = reinterpret_cast<const char *>(this);
    return reinterpret_cast<const ArgumentSources *>(
        Start + (string(StringBytes) - Start + 7) / 8 * 8);
  }
  const uint32_t &statementCount() const {
    return *reinterpret_cast<const uint32_t *>(argumentSources() + SiteCount);
  }
  /// Those of one function are adjacent, in the order of its code.
  const StatementRecord *statements() const {
    return reinterpret_cast<const StatementRecord *>(&statementCount() + 1);
  }
};

inline const SiteTable &tableOf(const Placement &Place) {
  return *reinterpret_cast<const SiteTable *>(
      reinterpret_cast<const char *>(&Place) - Place.HeaderOffset);
}

static_assert(sizeof(SiteTable) == 40 && sizeof(FunctionRecord) == 32 &&
              sizeof(SiteRecord) == 48 && sizeof(Placement) == 12 &&
              sizeof(ArgumentSources) == 8 && sizeof(StatementRecord) == 16);

} // namespace impact::format

#endif

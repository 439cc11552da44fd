// The baseline file. The headers of this folder need libc alone, so that the
// runtime and the driver share them.
//
// Layout: Header, site tables, contexts, behaviours, findings, Bloom set. Every
// part is a multiple of 8 bytes, little-endian; the records are sorted.
#ifndef IMPACT_BASELINE_FORMAT_H
#define IMPACT_BASELINE_FORMAT_H

#include "impact/baseline/BloomSet.h"
#include "impact/format/Evidence.h"
#include "impact/format/SiteTable.h"

#include <cstddef>
#include <cstdint>

namespace impact::baseline {

inline constexpr uint64_t Magic = 0x4c42544341504d49; // "IMPACTBL"
inline constexpr uint32_t Version = 1;

struct Totals {
  uint64_t Runs = 0;
  /// How many runs came after the last one that added a behaviour.
  uint64_t QuietRuns = 0;
  /// Hash of the options that say what a global state consists of.
  uint64_t StateRecipe = 0;
};

struct Header {
  /// These two keep their place in every version.
  uint64_t Magic;
  uint32_t Version;
  uint32_t StateProbes;
  uint64_t Size;
  /// Covers all that follows this field, and StateProbes.
  uint64_t Checksum;
  Totals Counts;
  uint64_t TableBytes, ContextCount, BehaviourCount, FindingCount, StateWords;
};

/// Orders records by their leading `KeyWords` words.
template <typename Record>
int compareKeys(const Record &Left, const Record &Right) {
  uint64_t Words[2][Record::KeyWords];
  __builtin_memcpy(Words[0], &Left, sizeof Words[0]);
  __builtin_memcpy(Words[1], &Right, sizeof Words[1]);
  for (size_t Index = 0; Index < Record::KeyWords; ++Index)
    if (Words[0][Index] != Words[1][Index])
      return Words[0][Index] < Words[1][Index] ? -1 : 1;
  return 0;
}

/// format::Context with keys in place of indices; once for each anchor.
struct StoredContext {
  static constexpr size_t KeyWords = 2;
  format::ContextKey Key, Anchor, Parent;
  uint64_t Site;
  format::Action What;
  uint8_t Reserved[7] = {};

  void absorb(const StoredContext &) {}
};

/// format::Behaviour with keys in place of indices.
struct StoredBehaviour {
  static constexpr size_t KeyWords = 5;
  format::ContextKey First, Second, FirstRole, SecondRole;
  format::BehaviourKind Kind;
  uint8_t Flags;
  uint8_t Reserved[6] = {};
  /// How many runs showed it.
  uint64_t Runs = 1;

  void absorb(const StoredBehaviour &Same) { Runs += Same.Runs; }
};

struct StoredFinding {
  static constexpr size_t MaxParties = 4, KeyWords = MaxParties + 1;
  /// The one at fault first; unused ones are 0.
  format::ContextKey Parties[MaxParties];
  format::FindingKind Kind;
  uint8_t Reserved[7] = {};
  uint64_t Runs = 1;

  void absorb(const StoredFinding &Same) { Runs += Same.Runs; }
};

static_assert(sizeof(Header) == 96 && sizeof(StoredContext) == 40 &&
              sizeof(StoredBehaviour) == 48 && sizeof(StoredFinding) == 48);

template <typename Element> struct Records {
  const Element *Data = nullptr;
  size_t Count = 0;

  const Element *begin() const { return Data; }
  const Element *end() const { return Data + Count; }
};

/// A baseline in memory that belongs to someone else.
struct Contents {
  Totals Counts;
  /// Joined without gaps, and aligned.
  Records<char> Tables;
  Records<StoredContext> Contexts;
  Records<StoredBehaviour> Behaviours;
  Records<StoredFinding> Findings;
  BloomSet States;

  template <typename Predicate> bool anyTable(Predicate Holds) const {
    for (const char *Next = Tables.begin(); Next < Tables.end();) {
      const auto &Table = *reinterpret_cast<const format::SiteTable *>(Next);
      if (Holds(Table))
        return true;
      Next += Table.Size;
    }
    return false;
  }
};

// Enumerator, what to say after "the baseline PATH ". The last two are followed
// by what errno says.
// clang-format off
#define IMPACT_BASELINE_PROBLEMS(X)                                            \
  X(None, "is sound")                                                          \
  X(Missing, "does not exist; record it first")                                \
  X(Empty, "is empty; record it again")                                        \
  X(NotBaseline, "is some other kind of file; check its name")                 \
  X(Newer, "was written by a newer version of Impact; upgrade, or record it again") \
  X(CutShort, "is cut short; restore it, or remove it and record again")       \
  X(Corrupt, "is corrupt (its checksum or layout is wrong); restore it, or remove it and record again") \
  X(OtherProgram, "belongs to another program, or another version of this one; name another file, or remove it and record again") \
  X(OtherStates, "was recorded with other state_parts or state_globals options; give the same ones, or name another file") \
  X(Unreadable, "cannot be read")                                              \
  X(Unwritable, "is left as it was, because it cannot be written")
// clang-format on

enum class Problem {
#define IMPACT_ENUMERATOR(Name, Words) Name,
  IMPACT_BASELINE_PROBLEMS(IMPACT_ENUMERATOR)
#undef IMPACT_ENUMERATOR
};

inline const char *describe(Problem What) {
#define IMPACT_WORDS(Name, Words) Words,
  static constexpr const char *Texts[] = {
      IMPACT_BASELINE_PROBLEMS(IMPACT_WORDS)};
#undef IMPACT_WORDS
  return Texts[static_cast<int>(What)];
}
constexpr bool setsErrno(Problem What) { return What >= Problem::Unreadable; }

inline uint64_t checksumOf(const char *File, size_t Size) {
  constexpr size_t Skipped = offsetof(Header, Counts);
  return format::combine(format::hashBytes(File + Skipped, Size - Skipped),
                         reinterpret_cast<const Header *>(File)->StateProbes);
}

/// Whether a table's indices and strings, as far as readers of a baseline
/// follow them, stay within the `Room` bytes that it starts.
inline bool isSoundTable(const format::SiteTable &Table, size_t Room) {
  if (Room < sizeof Table || Table.Magic != format::SiteTableMagic ||
      Table.Size > Room || Table.Size % 8 != 0)
    return false;
  uint64_t Needed =
      sizeof Table + Table.FunctionCount * sizeof(format::FunctionRecord) +
      Table.SiteCount * sizeof(format::SiteRecord) +
      Table.PlacementCount * sizeof(format::Placement) + Table.StringBytes;
  return Needed <= Table.Size && Table.SourceFile < Table.StringBytes &&
         *Table.string(Table.StringBytes - 1) == '\0';
}

inline bool hasSoundRecords(const Contents &Read) {
  for (const StoredContext &Context : Read.Contexts)
    if (static_cast<size_t>(Context.What) >=
        sizeof format::ActionWords / sizeof *format::ActionWords)
      return false;
  for (const StoredBehaviour &Behaviour : Read.Behaviours)
    if (Behaviour.Kind > format::LastBehaviourKind)
      return false;
  for (const StoredFinding &Finding : Read.Findings)
    if (static_cast<size_t>(Finding.Kind) >=
        sizeof format::FindingNames / sizeof *format::FindingNames)
      return false;
  return !Read.anyTable([&](const format::SiteTable &Table) {
    return !isSoundTable(Table, Read.Tables.end() -
                                    reinterpret_cast<const char *>(&Table));
  });
}

/// `File` is aligned to 8 bytes, and must outlive `Read`.
inline Problem parse(char *File, size_t Size, Contents &Read) {
  if (Size == 0)
    return Problem::Empty;
  if (__builtin_memcmp(File, &Magic, Size < 8 ? Size : 8) != 0)
    return Problem::NotBaseline;
  if (Size < offsetof(Header, Size))
    return Problem::CutShort;
  const auto &Head = *reinterpret_cast<const Header *>(File);
  if (Head.Version > Version)
    return Problem::Newer;
  if (Size < sizeof Head || Size < Head.Size)
    return Problem::CutShort;
  if (Head.Version == 0 || Size != Head.Size ||
      Head.Checksum != checksumOf(File, Size))
    return Problem::Corrupt;

  size_t Offset = sizeof Head;
  bool Fits = true;
  auto Take = [&]<typename Element>(Records<Element> &Part, uint64_t Count) {
    Fits =
        Fits && Offset % 8 == 0 && Count <= (Size - Offset) / sizeof(Element);
    if (!Fits)
      return;
    Part = {reinterpret_cast<const Element *>(File + Offset), Count};
    Offset += Count * sizeof(Element);
  };
  Records<uint64_t> Words;
  Take(Read.Tables, Head.TableBytes);
  Take(Read.Contexts, Head.ContextCount);
  Take(Read.Behaviours, Head.BehaviourCount);
  Take(Read.Findings, Head.FindingCount);
  Take(Words, Head.StateWords);
  if (!Fits || Offset != Size || (Words.Count & (Words.Count - 1)) != 0 ||
      Head.StateProbes > BloomShape::MaxProbes)
    return Problem::Corrupt;
  Read.Counts = Head.Counts;
  Read.States = BloomSet(const_cast<uint64_t *>(Words.Data),
                         {Words.Count, Head.StateProbes});
  return hasSoundRecords(Read) ? Problem::None : Problem::Corrupt;
}

} // namespace impact::baseline

#endif

// Joins two baselines into the bytes of one file.
#ifndef IMPACT_BASELINE_MERGE_H
#define IMPACT_BASELINE_MERGE_H

#include "impact/baseline/Format.h"

#include <algorithm>

namespace impact::baseline {

/// Sorts records as a baseline has them, and joins repeats. Returns how many
/// are left.
template <typename Record> size_t sortRecords(Record *First, size_t Count) {
  std::sort(First, First + Count, [](const Record &Left, const Record &Right) {
    return compareKeys(Left, Right) < 0;
  });
  size_t Kept = 0;
  for (size_t Index = 0; Index < Count; ++Index)
    if (Kept > 0 && compareKeys(First[Kept - 1], First[Index]) == 0)
      First[Kept - 1].absorb(First[Index]);
    else
      First[Kept++] = First[Index];
  return Kept;
}

/// Whether the site is one that the user wrote.
constexpr bool isUserSite(const format::SiteRecord &Site) {
  return !(Site.Flags &
           (format::SiteRecord::InSystemHeader | format::SiteRecord::Derived));
}

/// Equal for builds of one source, whatever their folder and optimisation.
inline uint64_t sourceIdentity(const format::SiteTable &Table) {
  uint64_t Sum = 0;
  for (uint32_t Index = 0; Index < Table.SiteCount; ++Index)
    if (isUserSite(Table.sites()[Index]))
      Sum +=
          format::combine(Table.sites()[Index].Id, Table.sites()[Index].Line);
  return Sum;
}

/// Programs may share a baseline if they share a source file, as the tests of
/// one library do, and have no source file in two versions.
inline Problem checkJoinable(const Contents &Stored, const Contents &Added) {
  if (Stored.Counts.Runs == 0 || Added.Counts.Runs == 0)
    return Problem::None;
  bool Shares = false;
  bool Conflicts = Added.anyTable([&](const format::SiteTable &Table) {
    auto IsIdentical = [&](const format::SiteTable &Other) {
      return Other.Hash == Table.Hash;
    };
    auto HasSameSource =
        [Identity = sourceIdentity(Table)](const format::SiteTable &Other) {
          return sourceIdentity(Other) == Identity;
        };
    if (Stored.anyTable(IsIdentical) || Stored.anyTable(HasSameSource)) {
      Shares = true;
      return false;
    }
    return Stored.anyTable([&](const format::SiteTable &Other) {
      return __builtin_strcmp(Other.string(Other.SourceFile),
                              Table.string(Table.SourceFile)) == 0;
    });
  });
  if (Conflicts || !Shares)
    return Problem::OtherProgram;
  return Stored.Counts.StateRecipe == Added.Counts.StateRecipe
             ? Problem::None
             : Problem::OtherStates;
}

/// Writes the union at `Out` and moves past it. Returns its length.
template <typename Record>
size_t mergeRecords(Records<Record> Left, Records<Record> Right, char *&Out) {
  auto *First = reinterpret_cast<Record *>(Out), *Next = First;
  const Record *One = Left.begin(), *Other = Right.begin();
  while (One != Left.end() || Other != Right.end()) {
    int Order = One == Left.end()      ? 1
                : Other == Right.end() ? -1
                                       : compareKeys(*One, *Other);
    *Next = Order <= 0 ? *One++ : *Other++;
    if (Order == 0)
      Next->absorb(*Other++);
    ++Next;
  }
  Out = reinterpret_cast<char *>(Next);
  return Next - First;
}

inline size_t mergeTables(const Contents &Stored, const Contents &Added,
                          char *&Out) {
  const char *First = Out;
  auto Append = [&](const format::SiteTable &Table) {
    __builtin_memcpy(Out, &Table, Table.Size);
    Out += Table.Size;
    return false;
  };
  Stored.anyTable(Append);
  Added.anyTable([&](const format::SiteTable &Table) {
    return !Stored.anyTable([&](const format::SiteTable &Other) {
      return Other.Hash == Table.Hash;
    }) && Append(Table);
  });
  return Out - First;
}

inline BloomShape commonShape(BloomShape Left, BloomShape Right) {
  if (Left.Words == 0 || Right.Words == 0)
    return Left.Words ? Left : Right;
  return {Left.Words < Right.Words ? Left.Words : Right.Words,
          Left.Probes < Right.Probes ? Left.Probes : Right.Probes};
}

/// An upper bound on the file that holds just `Held`.
inline size_t sizeOf(const Contents &Held) {
  return sizeof(Header) + Held.Tables.Count +
         Held.Contexts.Count * sizeof(StoredContext) +
         Held.Behaviours.Count * sizeof(StoredBehaviour) +
         Held.Findings.Count * sizeof(StoredFinding) +
         Held.States.shape().Words * sizeof(uint64_t);
}

/// `File` is zeroed and aligned, with room for the sizeOf() of both. Returns
/// the size of what it then holds.
inline size_t merge(const Contents &Stored, const Contents &Added, char *File) {
  auto &Head = *reinterpret_cast<Header *>(File);
  char *Out = File + sizeof Head;
  Head.Magic = Magic;
  Head.Version = Version;
  Head.TableBytes = mergeTables(Stored, Added, Out);
  Head.ContextCount = mergeRecords(Stored.Contexts, Added.Contexts, Out);
  Head.BehaviourCount = mergeRecords(Stored.Behaviours, Added.Behaviours, Out);
  Head.FindingCount = mergeRecords(Stored.Findings, Added.Findings, Out);

  BloomShape Shape = commonShape(Stored.States.shape(), Added.States.shape());
  BloomSet States(reinterpret_cast<uint64_t *>(Out), Shape);
  States.absorb(Stored.States);
  States.absorb(Added.States);
  Head.StateWords = Shape.Words;
  Head.StateProbes = Shape.Probes;

  bool Grew = Head.BehaviourCount > Stored.Behaviours.Count;
  Head.Counts = {Stored.Counts.Runs + Added.Counts.Runs,
                 Grew ? Added.Counts.QuietRuns
                      : Stored.Counts.QuietRuns + Added.Counts.Runs,
                 (Added.Counts.Runs ? Added : Stored).Counts.StateRecipe};
  Head.Size = Out - File + Shape.Words * sizeof(uint64_t);
  Head.Checksum = checksumOf(File, Head.Size);
  return Head.Size;
}

} // namespace impact::baseline

#endif

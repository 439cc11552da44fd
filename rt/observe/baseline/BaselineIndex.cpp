#include "observe/baseline/BaselineIndex.h"

#include "impact/baseline/Merge.h"

#include <cstring>

namespace impact::rt {
namespace {

using format::BehaviourKind;

const baseline::StoredContext *findStored(const baseline::Contents &Owner,
                                          format::ContextKey Key) {
  const auto *Found = std::partition_point(
      Owner.Contexts.begin(), Owner.Contexts.end(),
      [&](const baseline::StoredContext &Each) { return Each.Key < Key; });
  return Found != Owner.Contexts.end() && Found->Key == Key ? Found : nullptr;
}

template <typename Visitor>
void forEachUserSite(const baseline::Contents &Owner, Visitor Visit) {
  Owner.anyTable([&](const format::SiteTable &Table) {
    for (uint32_t Index = 0; Index < Table.SiteCount; ++Index)
      if (baseline::isUserSite(Table.sites()[Index]))
        Visit(Table.sites()[Index].Id | 1);
    return false;
  });
}

uint64_t behaviourName(BehaviourKind Kind, uint64_t First, uint64_t Second) {
  if (Kind == BehaviourKind::Overlap && First > Second)
    return behaviourName(Kind, Second, First);
  return format::combine(format::combine(uint64_t(Kind), First), Second) | 1;
}

const char *sourceFileName(const format::SiteTable &Table) {
  const char *Path = Table.string(Table.SourceFile),
             *Slash = strrchr(Path, '/');
  return Slash ? Slash + 1 : Path;
}

} // namespace

BaselineIndex::Place BaselineIndex::placeOf(const baseline::Contents &Owner,
                                            format::ContextKey Key) const {
  const baseline::StoredContext *Node = findStored(Owner, Key);
  if (!Node)
    return {0, false};
  Place Found{uint64_t(Node->What), format::isPlainAccess(Node->What)};
  // A damaged file may hold a cycle.
  for (size_t Left = Owner.Contexts.Count; Node && Left > 0;
       Node = findStored(Owner, Node->Parent), --Left)
    if (Node->Site && UserSites.find(Node->Site | 1))
      Found.Name = format::combine(Found.Name, Node->Site);
  Found.Name |= 1;
  return Found;
}

BaselineIndex::BaselineIndex(const baseline::Contents &Stored,
                             const baseline::Contents &Current)
    : Current(Current) {
  for (const baseline::Contents *Owner : {&Stored, &Current})
    forEachUserSite(*Owner, [&](uint64_t Id) { UserSites.insert(Id); });
  for (const baseline::Contents *Owner : {&Stored, &Current})
    for (const baseline::StoredBehaviour &Each : Owner->Behaviours) {
      uint64_t First = placeOf(*Owner, Each.First).Name;
      uint64_t Second = placeOf(*Owner, Each.Second).Name;
      if (Second && First && !(Each.Flags & format::Behaviour::SameThread)) {
        Shared.insert(First);
        Shared.insert(Second);
      }
      if (!Second || Owner == &Current)
        continue;
      Behaviours.insert(behaviourName(Each.Kind, First, Second));
      if (Each.Kind == BehaviourKind::LockSet && First)
        Guarded.insert(Second);
    }
}

bool BaselineIndex::isNew(BehaviourKind Kind, format::ContextKey FirstKey,
                          format::ContextKey SecondKey, bool SameThread) {
  Place First = placeOf(Current, FirstKey),
        Second = placeOf(Current, SecondKey);
  if (!Second.Name)
    return false;
  bool Counts = true;
  if (Kind == BehaviourKind::ReadsFrom)
    Counts = !SameThread && Shared.find(Second.Name);
  else if (Kind == BehaviourKind::LockSet)
    Counts = !First.Name && Guarded.find(Second.Name);
  else if (Kind == BehaviourKind::Overlap)
    Counts = !First.IsPlain && !Second.IsPlain;
  return Counts &&
         Behaviours.insert(behaviourName(Kind, First.Name, Second.Name));
}

bool isRelated(const baseline::Contents &Stored,
               const baseline::Contents &Current) {
  HashSet Old{};
  forEachUserSite(Stored, [&](uint64_t Id) { Old.insert(Id); });
  size_t Sites = 0, Common = 0;
  forEachUserSite(Current, [&](uint64_t Id) {
    ++Sites;
    Common += Old.find(Id) != nullptr;
  });
  Old.release();
  return 3 * Common >= 2 * Sites ||
         Current.anyTable([&](const format::SiteTable &Table) {
           return Stored.anyTable([&](const format::SiteTable &Other) {
             return !strcmp(sourceFileName(Table), sourceFileName(Other));
           });
         });
}

} // namespace impact::rt

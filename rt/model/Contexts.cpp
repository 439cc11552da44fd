#include "model/Contexts.h"

#include "model/Modules.h"
#include "platform/HashMap.h"
#include "platform/Sorting.h"

#include <cstring>

IMPACT_THREAD_LOCAL impact::format::CallStack __impact_calls;
uint8_t __impact_watches;

namespace impact::rt {
namespace {

constexpr ContextIndex ContextLimit = ContextIndex{1} << ContextBits;
constexpr ContextIndex ContextsWithCallers = ContextLimit / 4 * 3;

bool planHasSite(uint64_t Site) {
  Span<const uint64_t> Sites = Contexts.RacySites;
  uint32_t Place =
      partitionPoint(Sites, [&](uint64_t Each) { return Each < Site; });
  return Place < Sites.size() && Sites[Place] == Site;
}

/// Whether the plan makes a scheduling point of an event that need not be one.
bool planNames(ContextIndex Index) {
  if (Action What = context(Index).What;
      !format::isPlainAccess(What) && What != Action::Enter)
    return false;
  return Contexts.isNamedByHold(Index) || planHasSite(siteOf(Index));
}

template <size_t Count>
bool callsOneOf(const ContextDetail &Call, const char *const (&Names)[Count]) {
  for (const char *Name : Names)
    if (Call.Site && !strcmp(Call.Table->string(Call.Site->Detail), Name))
      return true;
  return false;
}

/// The loader and stdio may run the program's code while they hold a lock.
bool isUnderLibraryLock(ContextIndex Parent, const ContextDetail &Added,
                        Action What) {
  constexpr const char *Loader[] = {"dlopen", "dlmopen", "dlclose",
                                    "dl_iterate_phdr"};
  constexpr const char *Stdio[] = {"printf", "fprintf", "vfprintf", "fputs",
                                   "fputc",  "fwrite",  "fflush",   "fclose",
                                   "fread",  "fgets",   "getline"};
  if (What == Action::Call &&
      (callsOneOf(Added, Loader) || callsOneOf(Added, Stdio)))
    return true;
  // The buffers of a stdio call are checked before and after the call itself.
  bool IsBuffer = (What == Action::Read || What == Action::Write) &&
                  !Added.Site && callsOneOf(detail(Parent), Stdio);
  return detail(IsBuffer ? context(Parent).Parent : Parent).UnderLibraryLock;
}

/// Code from system headers is ignored with its caller.
bool isIgnored(ContextIndex Parent, const format::SiteRecord *Site) {
  if (Site && Site->Flags & format::SiteRecord::Ignored)
    return true;
  return (!Site || Site->Flags & format::SiteRecord::InSystemHeader) &&
         detail(Parent).IsIgnored;
}

/// The program's own atomics reach the library too, but only functions such as
/// std::__atomic_base::load.
bool isLibraryAtomic(ContextIndex Frame) {
  for (; Frame != 0 && detail(Frame).Site; Frame = context(Frame).Parent) {
    const format::SiteTable &Table = *detail(Frame).Table;
    const char *Name =
        Table.string(Table.functions()[detail(Frame).Site->Function].Name);
    if (!format::isInStandardLibrary(Name))
      return false;
    if (!strstr(Name, "atomic") || strstr(Name, "wait") ||
        strstr(Name, "notify"))
      return true;
  }
  return false;
}

constexpr const char *Allocators[] = {
    "malloc",        "calloc",         "realloc",       "reallocarray",
    "aligned_alloc", "posix_memalign", "memalign",      "valloc",
    "pvalloc",       "operator new",   "operator new[]"};

} // namespace

constinit ContextTree Contexts;

/// The caller holds the tree's lock.
static ContextIndex findOrAddContext(ContextIndex Parent, ContextDetail Detail,
                                     Action What) {
  uint64_t Site = Detail.Site ? Detail.Site->Id : 0;
  ContextKey Key = format::extendKey(context(Parent).Key, Site, What);
  if (const ContextIndex *Known = Contexts.ByKey.find(Key))
    return *Known;
  // A recursive call maps to its outermost level. Otherwise a walk over a tree
  // would make new contexts without end.
  for (ContextIndex Outer = Parent; What == Action::Call && Outer != 0;
       Outer = context(Outer).Parent)
    if (context(Outer).Site == Site &&
        !(Detail.Site->Flags & format::SiteRecord::InSystemHeader))
      return Contexts.ByKey[Key] = Outer;

  ContextIndex Index = Contexts.Nodes.size();
  if (Index >= ContextsWithCallers && Parent != 0 && Site != 0)
    return findOrAddContext(0, Detail, What);
  if (Index >= ContextLimit)
    return Parent;
  context(Index) = {.Key = Key, .Site = Site, .Parent = Parent, .What = What};
  Detail.UnderLibraryLock = isUnderLibraryLock(Parent, Detail, What);
  Detail.IsIgnored = isIgnored(Parent, Detail.Site);
  Detail.IsOwnAllocation =
      What == Action::Allocate && callsOneOf(detail(Parent), Allocators);
  detail(Index) = Detail;
  detail(Index).IsLibraryAtomic =
      format::isAtomicAccess(What) && isLibraryAtomic(Index);
  if (planNames(Index))
    context(Index).Flags = format::Context::Racy;
  Contexts.Nodes.push(context(Index));
  return Contexts.ByKey[Key] = Index;
}

ContextIndex siblingContext(ContextIndex Leaf, Action What) {
  Locked Guard(Contexts.Lock);
  return findOrAddContext(context(Leaf).Parent,
                          {detail(Leaf).Table, detail(Leaf).Site}, What);
}

static ContextIndex addInlinedChain(ContextIndex Parent,
                                    const format::SiteTable &Table,
                                    const format::Placement &Place,
                                    Action What) {
  if (Place.Caller != format::NoIndex)
    Parent = addInlinedChain(Parent, Table, Table.placements()[Place.Caller],
                             Action::Call);
  return findOrAddContext(Parent, {&Table, &Table.sites()[Place.Site]}, What);
}

void ContextTree::start() {
  Details = static_cast<ContextDetail *>(
      reserve(ContextLimit * sizeof(ContextDetail)));
  Nodes.push({});
}

bool ContextTree::isNamedByHold(ContextIndex Index) const {
  ContextKey Key = context(Index).Key;
  for (const format::Hold &Each : Holds)
    if (Each.At.Where == Key || Each.Until.Where == Key)
      return true;
  return false;
}

void ContextTree::markRacy() const {
  for (ContextIndex Index = 1, Count = Nodes.size(); Index < Count; ++Index)
    context(Index).Flags = planNames(Index) ? format::Context::Racy : 0;
}

uint64_t siteOf(ContextIndex Index) {
  const format::Context &Leaf = context(Index);
  return Leaf.Site ? Leaf.Site : context(Leaf.Parent).Site;
}

ContextIndex userFrame(ContextIndex Index) {
  ContextIndex Innermost = 0;
  for (; Index != 0; Index = context(Index).Parent) {
    const format::SiteRecord *Site = detail(Index).Site;
    if (Site && !(Site->Flags & format::SiteRecord::InSystemHeader))
      return Index;
    if (Site && Innermost == 0)
      Innermost = Index;
  }
  return Innermost;
}

ContextCache *ContextCache::create() {
  auto *Cache = allocateZeroed<ContextCache>();
  Cache->Sets = Cache->FirstSets;
  Cache->SetCount = FewestSets;
  return Cache;
}

/// The entries are lost, and will be looked up again.
static void growCache(ContextCache &Cache) {
  if (Cache.Sets != Cache.FirstSets)
    deallocate(Cache.Sets, Cache.SetCount * sizeof *Cache.Sets);
  Cache.SetCount *= 2;
  Cache.Sets = allocateZeroed<ContextCache::Set>(Cache.SetCount);
  Cache.Misses = 0;
}

IMPACT_NOINLINE static ContextIndex
lookUpInTree(ContextIndex Parent, const format::Placement *Place, Action What) {
  const format::SiteTable *Table =
      Place ? &permanentTable(format::tableOf(*Place)) : nullptr;
  Locked Guard(Contexts.Lock);
  return Place ? addInlinedChain(Parent, *Table, *Place, What)
               : findOrAddContext(Parent, {}, What);
}

IMPACT_NOINLINE ContextIndex internContext(ContextCache &Cache,
                                           ContextCache::Set &Ways,
                                           ContextIndex Parent,
                                           const format::Placement *Place,
                                           Action What) {
  uint64_t Step = addressOf(Place) | uint64_t(What) << 56;
  if (Ways[1].Step == Step && Ways[1].Parent == Parent)
    return Ways[1].Child;
  ContextIndex Child = lookUpInTree(Parent, Place, What);
  Ways[1] = replace(Ways[0], ContextCache::Entry{Step, Parent, Child});
  if (Cache.SetCount < ContextCache::MostSets &&
      ++Cache.Misses > 4 * Cache.SetCount)
    growCache(Cache);
  return Child;
}

IMPACT_NOINLINE ContextIndex resolveCallers(ContextCache &Cache) {
  format::CallStack &Calls = currentCalls();
  uintptr_t *End = Calls.Frames + Calls.Depth, *Next = End;
  while (!isResolved(Next[-1]))
    --Next;
  ContextIndex Caller = Next[-1];
  // After a switch of stacks that Impact has not seen, two threads may share
  // these frames. So each is read once, and may be resolved by now.
  for (; Next != End; ++Next) {
    uintptr_t Frame = loadRelaxed(*Next);
    *Next = Caller =
        isResolved(Frame)
            ? Frame
            : childContext(Cache, Caller,
                           reinterpret_cast<const format::Placement *>(Frame),
                           Action::Call);
  }
  return Caller;
}

} // namespace impact::rt

// The calling-context tree, which turns a task's call stack into a small
// number. Thread-safe, given that each task has its own cache.
#ifndef IMPACT_RT_MODEL_CONTEXTS_H
#define IMPACT_RT_MODEL_CONTEXTS_H

#include "impact/format/Hooks.h"
#include "model/EventOrigin.h"
#include "model/Plan.h"
#include "platform/HashMap.h"
#include "platform/SharedArray.h"
#include "platform/SpinLock.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" IMPACT_EXPORT IMPACT_THREAD_LOCAL
    impact::format::CallStack __impact_calls;
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace impact::rt {

/// The width of a context index in a shadow cell. When indices run short, new
/// contexts are recorded without their callers.
inline constexpr unsigned ContextBits = 18;

/// A task's recent look-ups in the tree, so that most need no lock.
struct ContextCache {
  struct Entry {
    /// The placement, with the action in the top byte.
    uint64_t Step;
    ContextIndex Parent;
    ContextIndex Child;
  };
  /// Newest first.
  using Set = Entry[2];
  /// The table begins as `FirstSets`, and grows with the misses.
  static constexpr uint32_t FewestSets = 512, MostSets = 16384;
  Set *Sets;
  uint32_t SetCount, Misses;
  alignas(sizeof(Set)) Set FirstSets[FewestSets];

  /// The entries of observe/Memo.h. The part in use starts small and grows with
  /// the misses, so that a short run touches few pages.
  static constexpr uint32_t FewestMemos = 512, MostMemos = 8192;
  uint32_t MoreMemoBits, MemoMisses;
  uint64_t Memos[MostMemos];

  static ContextCache *create();
};

/// The part of a context that the driver does not need.
struct ContextDetail {
  /// Null for a leaf that an interceptor made.
  const format::SiteTable *Table;
  const format::SiteRecord *Site;
  /// Counts the first events here, after which they get less attention.
  uint32_t Visits;
  /// For observe/shadow/CheckGranule.cpp: how many granules its accesses have
  /// made spill, and whether a cell with this context has taken in another's.
  uint16_t Spills;
  bool StandsForOthers;
  /// The context is inside a glibc call that holds a lock, as a callback or a
  /// library's constructor is.
  bool UnderLibraryLock;
  /// It lies in code that the user has left out.
  bool IsIgnored;
  /// It is an allocation that instrumented code has asked for itself.
  bool IsOwnAllocation;
  /// It is an atomic operation that the C++ library makes for its own ends, as
  /// in a shared_ptr or a latch.
  bool IsLibraryAtomic;
  /// For a call, 1 + the index of the opaque library that it enters, or 0.
  uint8_t Library;
  /// For a library access, where its function first returned to; else 0.
  uintptr_t Caller;
  /// Where the variable format::Context::ObjectName lies.
  uintptr_t NamedStart, NamedSize;
};

struct ContextTree {
  /// By index. The driver reads these.
  SharedArray<format::Context> Nodes;
  ContextDetail *Details = nullptr;
  /// Guards additions.
  SpinLock Lock;
  HashMap<ContextIndex> ByKey;
  /// The plan decides which plain accesses are scheduling points.
  Span<const uint64_t> RacySites;
  Span<const format::Hold> Holds;

  /// Call when `Nodes` has its memory.
  void start();
  /// Plain accesses that the plan names are marked as racy when they are added.
  void usePlan(const PlanView &Plan) {
    RacySites = Plan.RacySites;
    Holds = Plan.Holds;
  }
  bool isNamedByHold(ContextIndex Index) const;
  /// Brings the marks of the existing contexts into line with the plan.
  void markRacy() const;
};

extern ContextTree Contexts;

inline format::Context &context(ContextIndex Index) {
  return Contexts.Nodes[Index];
}
inline ContextDetail &detail(ContextIndex Index) {
  return Contexts.Details[Index];
}

/// The site of a context, or of its call if an interceptor made it; or 0.
uint64_t siteOf(ContextIndex Index);
/// The innermost context outside system headers, else the innermost with a
/// site, else 0.
ContextIndex userFrame(ContextIndex Index);

/// The context of another action at the same place.
ContextIndex siblingContext(ContextIndex Leaf, Action What);

// The slow paths of the two functions below.
ContextIndex internContext(ContextCache &Cache, ContextCache::Set &Ways,
                           ContextIndex Parent, const format::Placement *Place,
                           Action What);
ContextIndex resolveCallers(ContextCache &Cache);

/// `Place` is null for the leaf of an interceptor.
IMPACT_INLINE ContextIndex childContext(ContextCache &Cache,
                                        ContextIndex Parent,
                                        const format::Placement *Place,
                                        Action What) {
  uint64_t Step = addressOf(Place) | uint64_t(What) << 56;
  uint32_t Hash =
      addressOf(Place) / 4 + uint32_t(What) * 67 + Parent * 0x9e3779b1;
  ContextCache::Set &Ways = Cache.Sets[Hash & (Cache.SetCount - 1)];
  if (IMPACT_LIKELY(Ways[0].Step == Step && Ways[0].Parent == Parent))
    return Ways[0].Child;
  return internContext(Cache, Ways, Parent, Place, What);
}

/// A frame of the call stack holds the address of a placement until it is
/// resolved, and then its context. Every context index is below every address.
IMPACT_INLINE bool isResolved(uintptr_t Frame) {
  return Frame < uintptr_t{1} << ContextBits;
}

/// The call stack of the calling thread, or of the fiber that it runs.
IMPACT_INLINE format::CallStack &currentCalls() {
  return *reinterpret_cast<format::CallStack *>(addressOf(&__impact_calls) +
                                                __impact_calls.FiberOffset);
}
inline void setCurrentCalls(const format::CallStack &Calls) {
  __impact_calls.FiberOffset =
      static_cast<intptr_t>(addressOf(&Calls) - addressOf(&__impact_calls));
}

/// The entry in CallStack::Callees of the calling thread's innermost call.
IMPACT_INLINE uint32_t &expectedCallee() {
  format::CallStack &Calls = currentCalls();
  return Calls.Depth == 0 ? Calls.ThreadRoutine
                          : Calls.Callees[Calls.Depth - 1];
}
/// Clears that entry of CallStack::Callees, and those of all deeper calls.
inline void forgetCallees(uint32_t *From) {
  const uint32_t *End = currentCalls().Callees + format::MaxCallDepth + 1;
  // After a switch of fibers that Impact has not seen, it is another's entry.
  if (size_t Count = End - From; Count <= format::MaxCallDepth + 1)
    __builtin_memset(From, 0, Count * sizeof *From);
}

/// The context of the calling thread's innermost call.
IMPACT_INLINE ContextIndex callerContext(ContextCache &Cache) {
  const format::CallStack &Calls = currentCalls();
  uintptr_t Top = (Calls.Frames + Calls.Depth)[-1];
  return IMPACT_LIKELY(isResolved(Top)) ? Top : resolveCallers(Cache);
}

} // namespace impact::rt

#endif

// Annotations of the user's own primitives, in Impact's form and in
// ThreadSanitizer's. The primitive's code still runs, and is what excludes
// other threads. The runtime's record only keeps a task from entering that code
// while the lock is taken.
#include "entry/interceptors/Interceptor.h"
#include "impact/format/Hooks.h"

namespace impact::rt {
namespace {

using format::Annotation;

/// Gives the primitive its own SyncObject, apart from that of an atomic or a
/// futex at the same address.
constexpr uintptr_t AnnotatedOffset = 2;

Operation annotated(Task &Self, Action What, uintptr_t Object) {
  Operation Made = operationOn(Self, What, reinterpret_cast<void *>(Object),
                               AnnotatedOffset);
  Made.IsWellDefined = Made.Reentrant = Made.Orders = true;
  return Made;
}

void performAnnotated(Task &Self, Action What, uintptr_t Object) {
  Operation Step = annotated(Self, What, Object);
  Step.Changed = What == Action::Signal;
  perform(Self, Step);
}

bool admitsTask(const Wait &Until) {
  const LockState &Lock = static_cast<const SyncObject *>(Until.Subject)->Lock;
  bool IsShared = Until.Value & 1;
  return Lock.Depth > 0 ? Lock.Holder.Thread == Until.Value >> 1
                        : IsShared || Lock.Readers == 0;
}

/// Makes a scheduling point before the user's lock code runs. It has the
/// context of the Lock event that follows, so that a hold on that context acts
/// here.
void beforeLock(Task &Self, Action Kind, uintptr_t Object, bool IsTry) {
  Operation Entry = annotated(Self, Action::Observe, Object);
  {
    BusyScope Busy(Self);
    Entry.Where = Self.contextFor(Kind);
  }
  Wait Until{admitsTask, Entry.Sync,
             uint64_t{Self.Index} << 1 | (Kind == Action::LockShared)};
  approach(Self, Entry, IsTry ? nullptr : &Until);
  commit(Self, Entry);
}

void afterLock(Task &Self, Action Kind, uintptr_t Object, uint8_t Flags) {
  Operation Taking = annotated(Self, Kind, Object);
  Taking.Flags = Flags;
  Taking.KeepsTurn = true;
  perform(Self, Taking);
}

bool holdsShared(const Task &Self, uintptr_t Lock) {
  for (const HeldLock &Held : Self.Held)
    if (Held.Address == Lock && Held.Shared)
      return true;
  return false;
}

void annotate(Annotation What, bool IsShared, uintptr_t Object,
              uintptr_t Argument) {
  Task *Entered = enterRuntime();
  if (!Entered)
    return;
  Task &Self = *Entered;
  Action Kind = IsShared ? Action::LockShared : Action::Lock;
  switch (What) {
  case Annotation::BeforeLock:
  case Annotation::BeforeTryLock:
    beforeLock(Self, Kind, Object, What == Annotation::BeforeTryLock);
    break;
  case Annotation::AfterLock:
    afterLock(Self, Kind, Object, 0);
    break;
  case Annotation::AfterTryLock:
    afterLock(Self, Kind, Object, Event::Try | (Argument ? 0 : Event::Failed));
    break;
  case Annotation::BeforeUnlock:
    performAnnotated(Self,
                     IsShared || holdsShared(Self, Object)
                         ? Action::UnlockShared
                         : Action::Unlock,
                     Object);
    break;
  case Annotation::BeforeWait:
    if (Object != Argument)
      performAnnotated(Self, Action::Wait, Object);
    Self.WaitsAsReader = holdsShared(Self, Argument);
    if (Argument)
      performAnnotated(
          Self, Self.WaitsAsReader ? Action::UnlockShared : Action::Unlock,
          Argument);
    break;
  case Annotation::AfterWait:
    if (Argument)
      afterLock(Self, Self.WaitsAsReader ? Action::LockShared : Action::Lock,
                Argument, 0);
    if (Object != Argument)
      performAnnotated(Self, Action::Wake, Object);
    break;
  case Annotation::BeforeSignal:
    performAnnotated(Self, Action::Signal, Object);
    break;
  case Annotation::AfterUnlock:
  case Annotation::AfterSignal:
    break;
  case Annotation::BeforeObserved:
    return performAnnotated(Self, Action::Observe, Object);
  case Annotation::AfterObserved:
    return performAnnotated(Self, Action::Return, Object);
  case Annotation::HappensBefore:
    return performAnnotated(Self, Action::Release, Object);
  case Annotation::HappensAfter:
    return performAnnotated(Self, Action::Acquire, Object);
  case Annotation::Shared:
    return;
  }
  // The accesses inside a primitive are not checked. Each Before annotation has
  // an even number, and its After annotation has the next.
  if (uint32_t(What) % 2 == 0)
    ++Self.IgnoredAccesses;
  else
    Self.IgnoredAccesses -= Self.IgnoredAccesses > 0;
}

void ignoreAccesses(bool Begins) {
  if (Task *Self = enterRuntime())
    Self->IgnoredAccesses += Begins ? 1 : -(Self->IgnoredAccesses > 0);
}

// Flags of sanitizer/tsan_interface.h.
constexpr unsigned ReadLock = 1 << 3, TryLock = 1 << 4, TryLockFailed = 1 << 5,
                   RecursiveLock = 1 << 6, RecursiveUnlock = 1 << 7;

void annotateMutex(Annotation What, void *Mutex, unsigned Flags = 0) {
  annotate(What, Flags & ReadLock, addressOf(Mutex), !(Flags & TryLockFailed));
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

void __impact_annotate(uint32_t What, uintptr_t Object, uintptr_t Argument) {
  constexpr auto Shared = uint32_t(Annotation::Shared);
  annotate(Annotation(What & ~Shared), What & Shared, Object, Argument);
}

IMPACT_REPLACEMENT(void, __tsan_acquire, void *Address) {
  annotateMutex(Annotation::HappensAfter, Address);
}

IMPACT_REPLACEMENT(void, __tsan_release, void *Address) {
  annotateMutex(Annotation::HappensBefore, Address);
}

IMPACT_REPLACEMENT(void, __tsan_mutex_create, void *Mutex, unsigned) {
  if (Task *Self = enterRuntime())
    performAnnotated(*Self, Action::Initialise, addressOf(Mutex));
}

IMPACT_REPLACEMENT(void, __tsan_mutex_destroy, void *Mutex, unsigned) {
  if (Task *Self = enterRuntime())
    performAnnotated(*Self, Action::Destroy, addressOf(Mutex));
}

IMPACT_REPLACEMENT(void, __tsan_mutex_pre_lock, void *Mutex, unsigned Flags) {
  annotateMutex(Flags & TryLock ? Annotation::BeforeTryLock
                                : Annotation::BeforeLock,
                Mutex, Flags);
}

IMPACT_REPLACEMENT(void, __tsan_mutex_post_lock, void *Mutex, unsigned Flags,
                   int Recursion) {
  annotateMutex(Flags & TryLock ? Annotation::AfterTryLock
                                : Annotation::AfterLock,
                Mutex, Flags);
  Task *Self = enterRuntime();
  for (int Level = 1; Self && Flags & RecursiveLock && Level < Recursion;
       ++Level)
    afterLock(*Self, Action::Lock, addressOf(Mutex), 0);
}

IMPACT_REPLACEMENT(int, __tsan_mutex_pre_unlock, void *Mutex, unsigned Flags) {
  int Levels = 1;
  if (Task *Self = Flags & RecursiveUnlock ? enterRuntime() : nullptr)
    for (; annotated(*Self, Action::Unlock, addressOf(Mutex)).Sync->Lock.Depth >
           1;
         ++Levels)
      performAnnotated(*Self, Action::Unlock, addressOf(Mutex));
  annotateMutex(Annotation::BeforeUnlock, Mutex, Flags);
  return Levels;
}

IMPACT_REPLACEMENT(void, __tsan_mutex_post_unlock, void *Mutex,
                   unsigned Flags) {
  annotateMutex(Annotation::AfterUnlock, Mutex, Flags);
}

IMPACT_REPLACEMENT(void, AnnotateHappensBefore, const char *, int,
                   void *Address) {
  impact___tsan_release(Address);
}

IMPACT_REPLACEMENT(void, AnnotateHappensAfter, const char *, int,
                   void *Address) {
  impact___tsan_acquire(Address);
}

#define IMPACT_IGNORED_REGION(Begin, End)                                      \
  IMPACT_REPLACEMENT(void, Begin, void) { ignoreAccesses(true); }              \
  IMPACT_REPLACEMENT(void, End, void) { ignoreAccesses(false); }
IMPACT_IGNORED_REGION(__tsan_mutex_pre_signal, __tsan_mutex_post_signal)
// Between pre_divert and post_divert the code is outside the primitive, so it
// is post_divert that begins an ignored region.
IMPACT_IGNORED_REGION(__tsan_mutex_post_divert, __tsan_mutex_pre_divert)
IMPACT_IGNORED_REGION(AnnotateIgnoreReadsBegin, AnnotateIgnoreReadsEnd)
IMPACT_IGNORED_REGION(AnnotateIgnoreWritesBegin, AnnotateIgnoreWritesEnd)

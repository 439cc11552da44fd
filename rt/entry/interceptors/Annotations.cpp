#include "entry/interceptors/Annotations.h"

#include "entry/interceptors/Interceptor.h"
#include "impact/format/Hooks.h"

namespace impact::rt {

using format::Annotation;

Operation annotated(Task &Self, Action What, uintptr_t Object) {
  // It gets a SyncObject of its own, apart from that of an atomic or a futex at
  // the same address.
  constexpr uintptr_t AnnotatedOffset = 2;
  Operation Made = operationOn(Self, What, reinterpret_cast<void *>(Object),
                               AnnotatedOffset);
  Made.IsWellDefined = Made.Reentrant = Made.Orders = Made.IsAnnotated = true;
  return Made;
}

void performAnnotated(Task &Self, Action What, uintptr_t Object) {
  Operation Step = annotated(Self, What, Object);
  Step.Changed = What == Action::Signal;
  perform(Self, Step);
}

static bool admitsTask(const Wait &Until) {
  const LockState &Lock = static_cast<const SyncObject *>(Until.Subject)->Lock;
  bool IsShared = Until.Value & 1;
  return Lock.Depth > 0 ? Lock.Holder.Thread == Until.Value >> 1
                        : IsShared || Lock.Readers == 0;
}

void beforeLock(Task &Self, Action Kind, uintptr_t Object, bool IsTry) {
  Operation Entry = annotated(Self, Action::Observe, Object);
  {
    BusyScope Busy(Self);
    Entry.Where = Self.contextFor(Kind);
  }
  Wait Until{admitsTask, Entry.Sync,
             uint64_t{Self.Index} << 1 | (Kind == Action::LockShared)};
  // A fiber's lock code may switch to the very fiber that will free the lock.
  approach(Self, Entry, IsTry || Self.Running ? nullptr : &Until);
  commit(Self, Entry);
}

static void afterLock(Task &Self, Action Kind, uintptr_t Object,
                      uint8_t Flags) {
  Operation Taking = annotated(Self, Kind, Object);
  Taking.Flags = Flags;
  Taking.KeepsTurn = true;
  perform(Self, Taking);
}

static bool holdsShared(const Task &Self, uintptr_t Lock) {
  for (const HeldLock &Held : Self.Held)
    if (Held.Address == Lock && Held.Shared)
      return true;
  return false;
}

static void annotate(Annotation What, bool IsShared, uintptr_t Object,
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
    Self.Annotated.WaitsAsReader = holdsShared(Self, Argument);
    if (Argument)
      performAnnotated(Self,
                       Self.Annotated.WaitsAsReader ? Action::UnlockShared
                                                    : Action::Unlock,
                       Argument);
    break;
  case Annotation::AfterWait:
    if (Argument)
      afterLock(Self,
                Self.Annotated.WaitsAsReader ? Action::LockShared
                                             : Action::Lock,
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
  bool Begins = uint32_t(What) % 2 == 0;
  nest(Self.IgnoredAccesses, Begins);
  nest(Self.Annotated.PrimitiveDepth, Begins);
  Self.Annotated.PrimitiveLock =
      What == Annotation::BeforeWait ? Argument : Object;
}

} // namespace impact::rt

using namespace impact::rt;

void __impact_annotate(uint32_t What, uintptr_t Object, uintptr_t Argument) {
  constexpr auto Shared = uint32_t(Annotation::Shared);
  annotate(Annotation(What & ~Shared), What & Shared, Object, Argument);
}

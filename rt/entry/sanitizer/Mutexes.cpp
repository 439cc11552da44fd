// ThreadSanitizer's annotations of the program's own locks.
#include "entry/interceptors/Annotations.h"
#include "entry/interceptors/Interceptor.h"
#include "observe/report/DescribeMemory.h"
#include "observe/report/Report.h"

namespace impact::rt {
namespace {

/// Flags of sanitizer/tsan_interface.h.
enum : unsigned {
  LinkerInitialised = 1 << 0,
  ReadLock = 1 << 3,
  TryLock = 1 << 4,
  TryLockFailed = 1 << 5,
  RecursiveLock = 1 << 6,
  RecursiveUnlock = 1 << 7,
  NotStatic = 1 << 8,
};

/// Null inside a call that Impact's own annotations describe already, as they
/// do Abseil's.
Task *enterForMutex() {
  Task *Self = enterRuntime();
  return Self && Self->Annotated.PrimitiveDepth == 0 ? Self : nullptr;
}

/// Such a call may take a further lock, which is taken outside it too. There
/// the annotations alone order memory, so they must order it here as well.
void orderInsidePrimitive(Action What, const void *Mutex) {
  if (Task *Self = enterRuntime();
      Self && Self->Annotated.PrimitiveLock != addressOf(Mutex))
    performAnnotated(*Self, What, addressOf(Mutex));
}

/// The lock's own code is not checked, and only its annotations order memory.
void nestLockCode(Task &Self, bool Begins) {
  nest(Self.IgnoredAccesses, Begins);
  nest(Self.IgnoredOrder, Begins);
}

Operation mutexOperation(Task &Self, Action What, const void *Mutex,
                         unsigned Flags) {
  Operation Step = annotated(Self, What, addressOf(Mutex));
  Step.IsWellDefined = false;
  Step.TouchesObject = true;
  // A lock without a constructor gets its flags with each use.
  if (Flags & LinkerInitialised)
    Step.Sync->Lock.IsStatic = true;
  if (Flags & NotStatic)
    Step.Sync->Lock.IsNotStatic = true;
  return Step;
}

Action lockingFor(unsigned Flags) {
  return Flags & ReadLock ? Action::LockShared : Action::Lock;
}

void createMutex(const void *Mutex, unsigned Flags) {
  Task *Self = enterForMutex();
  if (!Self)
    return;
  Operation Step = mutexOperation(*Self, Action::Initialise, Mutex, 0);
  Step.Sync->Lock.IsStatic = Flags & LinkerInitialised;
  Step.Sync->Lock.IsNotStatic = Flags & NotStatic;
  // The record may be left over from a lock that was never destroyed.
  Step.IsWellDefined = true;
  // A static lock may be in use before its constructor, and after its
  // destructor.
  if (!Step.Sync->Lock.IsStatic)
    perform(*Self, Step);
}

void destroyMutex(const void *Mutex, unsigned Flags) {
  Task *Self = enterForMutex();
  if (!Self)
    return;
  Operation Step =
      mutexOperation(*Self, Action::Destroy, Mutex, Flags & ~NotStatic);
  const LockState &Lock = Step.Sync->Lock;
  if (!Lock.IsStatic && (Lock.IsNotStatic || !(Flags & NotStatic)))
    perform(*Self, Step);
}

void takeMutex(Task &Self, const void *Mutex, unsigned Flags) {
  Operation Taking = mutexOperation(Self, lockingFor(Flags), Mutex, Flags);
  Taking.Flags = (Flags & TryLock ? Event::Try : 0) |
                 (Flags & TryLockFailed ? Event::Failed : 0);
  Taking.KeepsTurn = true;
  perform(Self, Taking);
}

/// Returns how many levels of the lock it has given up.
int releaseMutex(Task &Self, const void *Mutex, unsigned Flags) {
  for (int Levels = 1;; ++Levels) {
    Operation Release = mutexOperation(
        Self, Flags & ReadLock ? Action::UnlockShared : Action::Unlock, Mutex,
        0);
    bool IsLast = !(Flags & RecursiveUnlock) || Release.Sync->Lock.Depth <= 1;
    perform(Self, Release);
    if (IsLast)
      return Levels;
  }
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(void, __tsan_mutex_create, void *Mutex, unsigned Flags) {
  createMutex(Mutex, Flags);
}

IMPACT_REPLACEMENT(void, __tsan_mutex_destroy, void *Mutex, unsigned Flags) {
  destroyMutex(Mutex, Flags);
}

IMPACT_REPLACEMENT(void, __tsan_mutex_pre_lock, void *Mutex, unsigned Flags) {
  if (Task *Self = enterForMutex()) {
    mutexOperation(*Self, Action::Observe, Mutex, Flags);
    beforeLock(*Self, lockingFor(Flags), addressOf(Mutex), Flags & TryLock);
    nestLockCode(*Self, true);
  }
}

IMPACT_REPLACEMENT(void, __tsan_mutex_post_lock, void *Mutex, unsigned Flags,
                   int Recursion) {
  if (Task *Self = enterForMutex()) {
    nestLockCode(*Self, false);
    for (int Left = Flags & RecursiveLock ? max(Recursion, 1) : 1; Left > 0;
         --Left)
      takeMutex(*Self, Mutex, Flags);
  } else if (!(Flags & TryLockFailed)) {
    orderInsidePrimitive(Action::Acquire, Mutex);
  }
}

IMPACT_REPLACEMENT(int, __tsan_mutex_pre_unlock, void *Mutex, unsigned Flags) {
  Task *Self = enterForMutex();
  if (!Self) {
    orderInsidePrimitive(Action::Release, Mutex);
    return 1;
  }
  int Levels = releaseMutex(*Self, Mutex, Flags);
  nestLockCode(*Self, true);
  return Levels;
}

#define IMPACT_LOCK_CODE(Name, Begins)                                         \
  IMPACT_REPLACEMENT(void, Name, void *, unsigned) {                           \
    if (Task *Self = enterForMutex())                                          \
      nestLockCode(*Self, Begins);                                             \
  }
IMPACT_LOCK_CODE(__tsan_mutex_post_unlock, false)
IMPACT_LOCK_CODE(__tsan_mutex_pre_signal, true)
IMPACT_LOCK_CODE(__tsan_mutex_post_signal, false)
// Between these two, the code is outside the lock's own.
IMPACT_LOCK_CODE(__tsan_mutex_pre_divert, false)
IMPACT_LOCK_CODE(__tsan_mutex_post_divert, true)

IMPACT_REPLACEMENT(void, __tsan_check_no_mutexes_held, void) {
  Task *Self = enterRuntime();
  if (!Self || Self->Held.empty())
    return;
  BusyScope Busy(*Self);
  const HeldLock &Held = Self->Held.back();
  ContextIndex Where = callerContext(*Self->Cache);
  Report Misuse(FindingKind::SyncMisuse);
  Misuse.Object = Held.Address;
  Misuse.addParty({Self->Index, Where});
  Misuse.addParty({Self->Index, Held.Where});
  if (!Misuse.isNew())
    return;
  Misuse.Text << "  The " << labelOf(*Self) << " has held "
              << ObjectLabel{Held.Address, Held.Where} << " since "
              << PlaceLabel{Held.Where} << ", where it must hold no lock:\n";
  printStack(Misuse.Text, Where);
  Misuse.submit();
}

// The dynamic annotations begin with a file and a line, which the context has
// too.

IMPACT_REPLACEMENT(void, AnnotateRWLockCreate, const char *, int, void *Lock) {
  createMutex(Lock, 0);
}

IMPACT_REPLACEMENT(void, AnnotateRWLockCreateStatic, const char *, int,
                   void *Lock) {
  createMutex(Lock, LinkerInitialised);
}

IMPACT_REPLACEMENT(void, AnnotateRWLockDestroy, const char *, int, void *Lock) {
  destroyMutex(Lock, 0);
}

IMPACT_REPLACEMENT(void, AnnotateRWLockAcquired, const char *, int, void *Lock,
                   long Writes) {
  if (Task *Self = enterForMutex())
    takeMutex(*Self, Lock, Writes ? 0U : ReadLock);
}

IMPACT_REPLACEMENT(void, AnnotateRWLockReleased, const char *, int, void *Lock,
                   long Writes) {
  if (Task *Self = enterForMutex())
    releaseMutex(*Self, Lock, Writes ? 0U : ReadLock);
}

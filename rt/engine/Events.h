// The way of an event through the runtime. A hook or an interceptor announces
// it with approach(), where observers, noise and the engine act. It calls
// commit() when the event takes effect: after an acquisition, and just before a
// release.
#ifndef IMPACT_RT_ENGINE_EVENTS_H
#define IMPACT_RT_ENGINE_EVENTS_H

#include "engine/Engine.h"
#include "observe/shadow/Accesses.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" IMPACT_EXPORT IMPACT_THREAD_LOCAL
    impact::format::AccessFilter __impact_filter;
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace impact::rt {

using format::AccessFilter;

/// Brings the thread's format::AccessFilter up to date with its epoch.
void refreshFastStamp(const Task &Self);
/// The same, when the thread begins or the settings have changed.
void resetFilter(const Task &Self);

/// Adds what the observers need to the settings. Call it after they have
/// started.
void configureEvents();

/// Makes a task of a thread that nobody was seen to create. See Lifecycle.cpp.
Task *adoptCurrentThread();

/// The calling thread's task; or null if the runtime must keep out of this
/// call.
IMPACT_INLINE Task *enterRuntime() {
  Task *Self = CurrentTask;
  if (IMPACT_UNLIKELY(!Self))
    return adoptCurrentThread();
  if (Self->Busy)
    return nullptr;
  Self->regainTurnIfLost();
  return Self;
}

/// An operation on a primitive. A kind of primitive that may share its address
/// with an atomic gives a small `Offset`, to get a SyncObject of its own.
Operation operationOn(Task &Self, Action What, const volatile void *Object,
                      uintptr_t Offset = 0);

/// The same, with Operation::TouchesObject.
Operation operationOnPrimitive(Task &Self, Action What,
                               const volatile void *Primitive);

/// Returns when the task may do `Next`, and says how `Until` has ended. If the
/// task is cancelled meanwhile, it does not return.
WaitResult approach(Task &Self, Operation &Next, const Wait *Until = nullptr);
/// The same, but it returns Cancelled for the caller to act on.
WaitResult approachUncancelled(Task &Self, Operation &Next, const Wait *Until);
/// The Enter event of a wait that a signal can end, if the plan asks for one. A
/// handler that runs there is too early to end the wait. approach() calls this,
/// unless the interceptor has.
void enterWait(Task &Self, Operation &Next);
/// Returns only if the thread is already on its way out.
void actOnCancellation(Task &Self);

void commit(Task &Self, Operation &Done);
/// For a caller that holds the object's guard, as the hooks of atomics do.
void commitGuarded(Task &Self, Operation &Done);

IMPACT_INLINE void perform(Task &Self, Operation &Whole) {
  approach(Self, Whole);
  commit(Self, Whole);
}

/// Shows an access to the observers. With Settings.DetectsChanges, returns
/// whether it is a plain write that another task may be waiting for.
bool enterAccess(Task &Self, const Access &Made, bool Reads);

/// Orders memory without an event. `What` is Acquire or Release.
void orderSilently(Task &Self, Action What, uintptr_t Object);

/// The memory is about to get a new use, so nothing that it has seen counts.
void forgetMemory(uintptr_t Start, size_t Size);

/// Makes a real call that blocks. If only another thread can end it, the task
/// counts as blocked meanwhile, for the search for deadlocks.
template <typename Call>
auto callBlocking(Task &Self, bool NeedsOtherThread, Call Real) {
  storeRelease(Self.Blocked, NeedsOtherThread);
  auto Result = Real();
  storeRelaxed(Self.Blocked, false);
  return Result;
}

} // namespace impact::rt

#endif

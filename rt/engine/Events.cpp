#include "engine/Events.h"

#include "engine/Modes.h"
#include "engine/noise/Disturbers.h"
#include "model/Conflict.h"
#include "model/DriverLink.h"
#include "model/LockState.h"
#include "model/Modules.h"
#include "model/options/Options.h"
#include "model/order/HappensBefore.h"
#include "observe/Observers.h"
#include "observe/Trace.h"
#include "platform/glibc/Threads.h"
#include "platform/x86/Debugger.h"

/// Until a thread has a task, its hooks must run, so that they can adopt it.
static consteval impact::format::AccessFilter firstFilter() {
  using namespace impact::rt;
  AccessFilter Filter{.Stamp = AccessFilter::Watching};
  for (size_t Writes = 0; Writes < 2; ++Writes)
    for (size_t Power = 0; Power < 4; ++Power)
      for (size_t First = 0; First < GranuleSize; ++First) {
        Cell Bytes = ((Cell{1} << (1 << Power)) - 1) << First;
        Cell Needed = cell::Stamp | Bytes | cell::Plain | Writes * cell::Write;
        Filter.Ignored[Writes][Power][First] =
            Bytes > cell::Bytes ? -1 : static_cast<int32_t>(~Needed);
      }
  return Filter;
}

IMPACT_THREAD_LOCAL impact::format::AccessFilter __impact_filter =
    firstFilter();

namespace impact::rt {
namespace {

/// Fills in what the driver needs to know of a context, when it is first used.
IMPACT_NOINLINE void describeContext(const Task &Self, const Operation &Next) {
  format::Context &Leaf = context(Next.Where);
  Leaf.Anchor = !Self.Held.empty() ? Self.Held[0].Where
                : Next.IsPoint     ? Next.Where
                                   : Self.LatestPoint;
  if (GlobalVariable Named = findGlobal(Next.Object); Named.Name) {
    detail(Next.Where).NamedStart = Named.Address;
    detail(Next.Where).NamedSize = Named.Size;
    storeRelease(Leaf.ObjectName, RunTrace.storeText(Named.Name));
  }
}

/// If code without hooks has called the interceptor that makes this event, what
/// it has done so far must count before other tasks run.
IMPACT_INLINE void fenceIfInUnseenCode(Task &Self, const Operation &Next) {
  if (Settings.ModelsMemory && expectedCallee() && !detail(Next.Where).Site)
    weakMemory().passUnseenCode(Self);
}

/// For `impact replay --gdb --step`.
IMPACT_NOINLINE void stopIfWanted(const Task &Self, const Operation &Done) {
  format::EventMatch &Wanted = Driver.StopAt;
  if (Self.Name != Wanted.Thread || context(Done.Where).Key != Wanted.Where ||
      --Wanted.Occurrence != 0)
    return;
  Driver.awaitDebugger();
  // In the program's own frame, the user can step on. But some interceptors
  // return only after other threads have run, or never.
  bool ReturnsAtOnce =
      detail(Done.Where).Site || format::isLockAcquisition(Done.What) ||
      (actsOnLock(Done.What) && !Done.IsPartOfWait) ||
      Done.What == Action::Signal || Done.What == Action::Broadcast ||
      Done.What == Action::Take || Done.What == Action::Post;
  if (ReturnsAtOnce && !format::joinsQueue(Done))
    trapAtAccess();
  else
    trapHere();
}

void timeAndTrace(Task &Self, Operation &Done) {
  uint64_t Now = engine().now();
  Done.Waited = Now - Done.Time;
  Done.Time = Now;
  if (!Settings.Searching || !Done.IsPoint)
    return;
  engine().addToSchedule(Done,
                         format::combine(Self.Name, context(Done.Where).Key));
  RunTrace.append(Self, Done);
  if (IMPACT_UNLIKELY(Driver.StopAt.Where != 0))
    stopIfWanted(Self, Done);
}

void enterAccessOf(Task &Self, Operation &Done) {
  bool IsPlain = format::isPlainAccess(Done.What);
  // The heap detector checks a free as it takes the block.
  if ((!IsPlain && !format::isAtomicAccess(Done.What)) ||
      Done.What == Action::Free || Self.IgnoredAccesses)
    return;
  bool Writes = !format::onlyReads(Done.What) && !(Done.Flags & Event::Failed);
  bool Reads =
      format::onlyReads(Done.What) || Done.What == Action::AtomicUpdate;
  Cell Kind = (Writes ? cell::Write : 0) | (IsPlain ? cell::Plain : 0);
  Done.Changed |=
      enterAccess(Self, {Done.Object, Done.Argument, Done.Where, Kind}, Reads);
}

} // namespace

void configureEvents() {
  auto Wanted = [](Interest Least) {
    return Observers.wants(Least) || Disturbers.wants(Least);
  };
  Settings.ObservesEveryEvent = Wanted(Interest::Everything);
  Settings.AvoidsFastPaths |= Wanted(Interest::Points);
  Settings.WatchesEveryAccess |=
      Settings.ObservesEveryEvent || Options.Behaviours;
  Settings.ChecksLibraryCalls =
      Options.LibraryCalls &&
      (ShadowMemory.KeepsCells || Settings.ObservesEveryEvent);
}

void refreshFastStamp(const Task &Self) {
  __impact_filter.Stamp = Settings.WatchesEveryAccess ? AccessFilter::Watching
                          : ShadowMemory.KeepsCells
                              ? stampOf(Self) | ~cell::Stamp
                              : AccessFilter::Idle;
}

void resetFilter(const Task &Self) {
  __impact_filter.Regions = ShadowMemory.Regions;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  refreshFastStamp(Self);
  if (__impact_filter.Stamp == AccessFilter::Idle)
    for (int64_t &Credit : __impact_filter.Credits)
      Credit = INT64_MAX;
}

Operation operationOn(Task &Self, Action What, const volatile void *Object,
                      uintptr_t Offset) {
  BusyScope Busy(Self);
  Operation Made = makeOperation(What, addressOf(Object));
  Made.Sync = &SyncObjects.findOrAdd(Made.Object + Offset);
  return Made;
}

Operation operationOnPrimitive(Task &Self, Action What,
                               const volatile void *Primitive) {
  Operation Made = operationOn(Self, What, Primitive);
  Made.TouchesObject = true;
  return Made;
}

WaitResult approachUncancelled(Task &Self, Operation &Next, const Wait *Until) {
  BusyScope Busy(Self);
  if (Next.Where == 0)
    Next.Where = Self.contextFor(Next.What);
  Next.Thread = Self.Index;
  if (!Self.Held.empty())
    Next.Flags |= Event::UnderLock;
  if (Self.isInHandler())
    Next.Flags |= Event::InHandler;
  if (Settings.AvoidsFastPaths) {
    Next.Time = Settings.KeepsTimes ? engine().now() : 0;
    if (context(Next.Where).Anchor == 0)
      describeContext(Self, Next);
  }
  Self.Latest = Next.Where;
  if (&Self.Next != &Next)
    Self.Next = Next;
  Self.Pending = true;
  storeRelaxed(Self.Blocked, false);
  fenceIfInUnseenCode(Self, Next);

  // Noise comes second, so that observers know where a task stands while it
  // pauses.
  Observers.before(Self, Next);
  Disturbers.before(Self, Next);

  WaitResult Result = Settings.SchedulesEvents
                          ? engine().schedule(Self, Next, Until)
                          : WaitResult::LeftToCaller;
  if (Next.What == Action::Wake)
    Next.WokenByKernel = Result == WaitResult::LeftToCaller;
  Observers.resumed(Self, Next);
  return Result;
}

void actOnCancellation(Task &Self) {
  Self.Schedule.CancelRequested = false;
  Self.Pending = false;
  // The program's cleanup handlers run inside this call, and have events.
  bool WasBusy = exchange(Self.Busy, false);
  testCancellation();
  Self.Busy = WasBusy;
}

void enterWait(Task &Self, Operation &Next) {
  // A sleep or a futex wait has an event for its start anyway.
  if (Next.HasEntered || Next.What == Action::Wake ||
      Contexts.RacySites.empty())
    return;
  Next.HasEntered = true;
  Operation Enter = makeOperation(Action::Enter);
  {
    BusyScope Busy(Self);
    Enter.Where = Self.contextFor(Action::Enter);
    // A call that waits several times has nothing in between that a handler
    // could miss.
    if (!(context(Enter.Where).Flags & format::Context::Racy) ||
        Self.Latest == Self.contextFor(Next.What))
      return;
  }
  perform(Self, Enter);
}

WaitResult approach(Task &Self, Operation &Next, const Wait *Until) {
  if (Until && Until->Flags & Wait::Interruptible)
    enterWait(Self, Next);
  WaitResult Result = WaitResult::Ready;
  while ((Result = approachUncancelled(Self, Next, Until)) ==
         WaitResult::Cancelled)
    actOnCancellation(Self);
  return Result;
}

bool enterAccess(Task &Self, const Access &Made, bool Reads) {
  // No task waits for a variable on another's stack, unless it has touched it.
  bool MayWake = Settings.DetectsChanges &&
                 Made.Kind == (cell::Write | cell::Plain) &&
                 (!Self.isOnStack(Made.Address) ||
                  (ShadowMemory.KeepsCells && isShared(Self, Made)));
  Observers.accessed(Self, Made, Reads);
  return MayWake;
}

void commitGuarded(Task &Self, Operation &Done) {
  if (Settings.KeepsTimes)
    timeAndTrace(Self, Done);
  // An atomic's own access comes after what it acquires, and before what it
  // releases.
  if (Settings.TracksOrder)
    acquireOrder(Self, Done);
  if (Settings.ModelsMemory)
    weakMemory().apply(Self, Done);
  enterAccessOf(Self, Done);
  if (Done.TouchesObject)
    RaceDetector::recordUse(Self, Done);
  if (Settings.TracksOrder) {
    releaseOrder(Self, Done);
    refreshFastStamp(Self);
  }

  Observers.after(Self, Done);
  Disturbers.after(Self, Done);
  if (Done.Position)
    RunTrace.Events[Done.Position - 1].State = Done.State;
  if (Done.Sync)
    updateLockState(Self, Done);
  if (Settings.SchedulesEvents)
    engine().complete(Self, Done);
  if (Done.IsPoint) {
    Self.LatestPoint = Done.Where;
    Self.LatestObject = Done.Object;
  }
  Self.Pending = false;
  storeRelaxed(Self.EventCount, Self.EventCount + 1);
}

void commit(Task &Self, Operation &Done) {
  BusyScope Busy(Self);
  // A lock guards its own record, as long as the program uses it properly.
  bool HoldsLock =
      (Done.What == Action::Lock && !(Done.Flags & Event::Failed)) ||
      (Done.What == Action::Unlock && Done.Sync->Lock.isHeldBy(Self.Index));
  if (!Done.Sync || HoldsLock || Settings.TasksTakeTurns)
    return commitGuarded(Self, Done);
  Locked Guard(Done.Sync->Guard);
  commitGuarded(Self, Done);
}

void orderSilently(Task &Self, Action What, uintptr_t Object) {
  if (!Settings.TracksOrder)
    return;
  BusyScope Busy(Self);
  Operation Step = makeOperation(What, Object);
  Step.Sync = &SyncObjects.findOrAdd(Object);
  Locked Guard(Step.Sync->Guard);
  acquireOrder(Self, Step);
  releaseOrder(Self, Step);
  refreshFastStamp(Self);
}

void forgetMemory(uintptr_t Start, size_t Size) {
  if (ShadowMemory.Regions)
    clearShadow(Start, Size);
  SyncObjects.reset(Start, Size);
}

} // namespace impact::rt

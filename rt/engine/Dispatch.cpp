#include "engine/Dispatch.h"

#include "engine/Quick.h"
#include "engine/Scheduler.h"
#include "engine/Spin.h"
#include "engine/Stretch.h"
#include "engine/Time.h"
#include "model/LockState.h"
#include "model/Modules.h"
#include "model/options/Options.h"
#include "model/order/HappensBefore.h"
#include "observe/Observers.h"
#include "observe/behaviours/Writers.h"
#include "observe/detect/Heap.h"
#include "policy/Holds.h"
#include "policy/Script.h"

#include <pthread.h>
#include <sched.h>

namespace impact::rt {

IMPACT_THREAD_LOCAL Cell FastStamp = UnmatchedStamp;
bool WatchesEveryAccess, KeepsDetails;

namespace {

bool KeepsTimes;

bool touchesMemory(Action What) {
  return format::isPlainAccess(What) || format::isAtomicAccess(What);
}

IMPACT_NOINLINE void describeContext(const Thread &Self,
                                     const Operation &Next) {
  format::Context &Leaf = context(Next.Where);
  Leaf.Anchor = !Self.Held.empty() ? Self.Held[0].Where
                : Next.IsPoint     ? Next.Where
                                   : Self.LatestPoint;
  if (const char *Name = findGlobal(Next.Object).Name)
    Leaf.ObjectName = storeText(Name);
}

void stamp(Thread &Self, Operation &Done) {
  uint64_t Now = runTime();
  Done.Waited = Now - Done.Time;
  Done.Time = Now;
  if (!Searching || !Done.IsPoint)
    return;
  if (!Serial)
    Done.Cpu = sched_getcpu();
  uint64_t Hash = format::combine(Self.record().Name, context(Done.Where).Key);
  if (Serial) {
    Evidence->Run.ScheduleHash =
        format::combine(Evidence->Run.ScheduleHash, Hash);
  } else {
    fetchAdd(Evidence->Run.ScheduleHash, Hash);
    fetchAdd(Evidence->Run.Steps, 1);
  }
  storeRelaxed(Evidence->Run.Duration, Now);
  Self.record().Where = Done.Where;

  Event *Entry = loadRelaxed(Evidence->EventsCount) < Options.MaxEvents
                     ? claim(Evidence->Events, Evidence->EventsCount)
                     : nullptr;
  if (!Entry)
    return setRunFlag(format::RunSummary::TraceTruncated);
  *Entry = Done;
  Done.Position = Entry - Evidence->Events + 1;
}

void checkMemory(Thread &Self, Operation &Done) {
  if (Done.What == Action::Free || Self.IgnoredAccesses)
    return;
  bool Writes = !format::onlyReads(Done.What) && !(Done.Flags & Event::Failed);
  bool Plain = format::isPlainAccess(Done.What);
  bool Reads =
      format::onlyReads(Done.What) || Done.What == Action::AtomicUpdate;
  Done.Changed |=
      enterAccess(Self,
                  {Done.Object, Done.Argument, Done.Where,
                   (Writes ? cell::Write : 0) | (Plain ? cell::Plain : 0)},
                  Reads);
}

void informScheduler(Thread &Self, const Operation &Done) {
  if (Serial && Done.Changed)
    noteProgress();
  if (!Done.IsPoint)
    return;
  if (Serial)
    passHolds(ContenderOf[Self], Done);
  // In parallel, a plain access is still to come: see awaitScript().
  if (followsScript() && (Serial || !format::isPlainAccess(Done.What)))
    completeScriptStep(Self);
}

} // namespace

bool enterAccess(Thread &Self, const Access &Made, bool Reads) {
  bool MayWake =
      Serial && Made.Kind == (cell::Write | cell::Plain) &&
      (!Self.isOnStack(Made.Address) || (KeepsCells && isShared(Self, Made)));
  if (KeepsWriters)
    followWriters(Self, Made.Address, Made.Size, Made.Where, Reads,
                  Made.Kind & cell::Write);
  if (KeepsCells)
    checkAccess(Self, Made);
  return MayWake;
}

void startDispatch() {
  KeepsTimes = Driven || Serial || *Options.Analysers;
  // An observer of every access must not miss one.
  if (Serial && Options.Skim && Elsewhere.empty())
    startSkimming();
  // Misuse, which is on by default, must not cost the quick paths.
  KeepsDetails = Driven || Serial || !Elsewhere.empty() ||
                 !AtPoints.Before.empty() ||
                 AtPoints.After.size() > Options.Detect.Misuse;
  WatchesEveryAccess = Serial || Options.Behaviours || !Elsewhere.empty() ||
                       Evidence->RacySitesCount > 0 ||
                       Evidence->HoldsCount > 0 || followsScript();
}

void refreshFastStamp(const Thread &Self) {
  FastStamp = WatchesEveryAccess ? UnmatchedStamp
              : KeepsCells       ? stampOf(Self)
                                 : 0;
}

Operation operationOn(Thread &Self, Action What, const volatile void *Object,
                      uintptr_t Offset) {
  BusyScope Busy(Self);
  Operation Made = makeOperation(What, addressOf(Object));
  Made.Sync = &syncObject(Made.Object + Offset);
  return Made;
}

WaitResult approachUncancelled(Thread &Self, Operation &Next,
                               const Wait *Until) {
  BusyScope Busy(Self);
  if (Next.Where == 0)
    Next.Where = Self.contextFor(Next.What);
  Next.Thread = Self.Index;
  if (!Self.Held.empty())
    Next.Flags |= Event::UnderLock;
  if (KeepsDetails) {
    Next.Time = KeepsTimes ? runTime() : 0;
    if (context(Next.Where).Anchor == 0)
      describeContext(Self, Next);
  }
  Self.Latest = Next.Where;
  if (&Self.Next != &Next)
    Self.Next = Next;
  Self.Pending = true;
  storeRelaxed(Self.Blocked, false);
  for (auto *Before : (Next.IsPoint ? AtPoints : Elsewhere).Before)
    Before(Self, Next);

  WaitResult Result = WaitResult::Ready;
  if (Serial && Next.IsPoint) {
    Result = schedulePoint(Self, Until);
    Next.Flags |= Self.Next.Flags & Event::Spinning;
  } else if (!Serial && KeepsDetails) {
    if (followsScript())
      awaitScript(Self, Next);
    if (Next.IsPoint)
      delayAtHolds(Self, Next);
  }
  // A condition variable may be freed as soon as its waiters have been woken.
  if (Next.Sync && KeepsCells && Next.What != Action::Wake &&
      Next.What != Action::Leave && !Next.Orders)
    checkNotFreed(Self, Next);
  return Result;
}

void actOnCancellation(Thread &Self) {
  ContenderOf[Self].CancelRequested = false;
  Self.Pending = false;
  testCancellation();
}

WaitResult approach(Thread &Self, Operation &Next, const Wait *Until) {
  WaitResult Result = WaitResult::Ready;
  while ((Result = approachUncancelled(Self, Next, Until)) ==
         WaitResult::Cancelled)
    actOnCancellation(Self);
  return Result;
}

void commitGuarded(Thread &Self, Operation &Done) {
  if (KeepsTimes)
    stamp(Self, Done);
  if (TracksOrder)
    acquireOrder(Self, Done);
  if (touchesMemory(Done.What))
    checkMemory(Self, Done);
  if (TracksOrder) {
    releaseOrder(Self, Done);
    refreshFastStamp(Self);
  }
  for (auto *After : (Done.IsPoint ? AtPoints : Elsewhere).After)
    After(Self, Done);
  if (Done.Position)
    Evidence->Events[Done.Position - 1].State = Done.State;
  if (Done.Sync)
    updateLockState(Self, Done);
  if (KeepsDetails)
    informScheduler(Self, Done);
  if (Done.IsPoint) {
    Self.LatestPoint = Done.Where;
    Self.LatestObject = Done.Object;
  }
  Self.Pending = false;
  storeRelaxed(Self.EventCount, Self.EventCount + 1);
}

void commit(Thread &Self, Operation &Done) {
  BusyScope Busy(Self);
  // A lock guards its own record, as long as the program uses it properly.
  bool IsExclusive =
      (Done.What == Action::Lock && !(Done.Flags & Event::Failed)) ||
      (Done.What == Action::Unlock && Done.Sync->Depth > 0 &&
       Done.Sync->Holder.Thread == Self.Index);
  if (Serial || !Done.Sync || IsExclusive)
    return commitGuarded(Self, Done);
  Locked Guard(Done.Sync->Guard);
  commitGuarded(Self, Done);
}

void orderSilently(Thread &Self, Action What, uintptr_t Object) {
  if (!TracksOrder)
    return;
  BusyScope Busy(Self);
  Operation Step = makeOperation(What, Object);
  Step.Sync = &syncObject(Object);
  Locked Guard(Step.Sync->Guard);
  acquireOrder(Self, Step);
  releaseOrder(Self, Step);
  refreshFastStamp(Self);
}

} // namespace impact::rt

#include "engine/native/NativeEngine.h"

#include "engine/Events.h"
#include "engine/Monitor.h"
#include "observe/Trace.h"
#include "platform/glibc/Threads.h"
#include "policy/HoldPolicy.h"

#include <sched.h>

namespace impact::rt {

void NativeEngine::configure(RunSettings &Wanted) {
  Wanted.KeepsTimes = Wanted.AvoidsFastPaths = Wanted.Driven;
  Wanted.WatchesEveryAccess = Wanted.SchedulesEvents = false;
  Wanted.TasksTakeTurns = false;
  Wanted.SeedRepeatsRun = Wanted.DetectsChanges = Wanted.TracksRelaxedOrder =
      false;
  Wanted.FavoursSpeed = true;
  Wanted.VisitsAsPoint = 0;
  // A long run uses its pages again, so writing zeroes is the cheaper way.
  Wanted.FewestPagesToDiscard = 64;
  Wanted.QuarantineBytesPerBlock = 4096;
  Tasks.shareContextCache(false);
}

void NativeEngine::start(const PlanView &Plan) {
  StartTime = realNow();
  Steps.start(Plan, /*HasHandleEvents=*/false);
  Holds = Plan.Holds;
  HoldOutcomes = Plan.HoldOutcomes;
  Settings.SchedulesEvents = !Holds.empty() || Steps.isOn();
  Settings.WatchesEveryAccess |=
      !Plan.RacySites.empty() || Settings.SchedulesEvents;
}

void NativeEngine::forked() {
  Steps.leave();
  Holds = {};
}

void NativeEngine::watch() {
  // Under a script, tasks also count as blocked while they wait for their
  // steps.
  if (!Steps.isOn() || !Steps.hasStepsLeft())
    Deadlocks.look();
}

void NativeEngine::prepareForThread() { startMonitor(); }

// Events.

static bool everyTaskIsBlocked() {
  Locked Guard(Tasks.Lock);
  for (const Task *Live : Tasks.live())
    if (!loadRelaxed(Live->Blocked))
      return false;
  return true;
}

/// Blocks until the task's next step may happen.
void NativeEngine::awaitScript(Task &Self, const Operation &Next) {
  // A plain access happens after its hook, so its step is done only by now.
  Steps.complete(Self);
  if (!Next.IsPoint)
    return;
  Steps.arrive(Self, Next);
  constexpr unsigned SpinsBeforeSleep = 200;
  constexpr uint64_t LookInterval = 200 * Millisecond;
  for (unsigned Spins = 0;; ++Spins) {
    uint32_t Seen = Steps.progress();
    Script::Verdict Says = Steps.consult(Self);
    if (Says == Script::Verdict::Go || Says == Script::Verdict::Free ||
        !Steps.hasStepsLeft())
      break;
    if (Spins < SpinsBeforeSleep) {
      relaxProcessor();
      continue;
    }
    storeRelaxed(Self.Blocked, true);
    auto StaysStuck = [&] {
      return !Steps.awaitProgress(Seen, LookInterval) && everyTaskIsBlocked();
    };
    // Twice, since a thread that has been woken may still be marked as blocked.
    if (bool WasStuck = StaysStuck(); WasStuck && StaysStuck())
      Steps.abandon();
  }
  storeRelaxed(Self.Blocked, false);
}

/// This engine cannot tell when nothing else can run, so a hold is a short
/// delay.
void NativeEngine::delayAtHolds(Task &Self, const Operation &Next) const {
  constexpr uint32_t DelaysPerHold = 8;
  for (uint32_t Index = 0; Index < Holds.size(); ++Index)
    if (matchesPlace(Holds[Index].At, Self, Next.Where) &&
        loadRelaxed(HoldOutcomes[Index].Held) < DelaysPerHold) {
      fetchAdd(HoldOutcomes[Index].Held, 1);
      return realSleep(Millisecond + Self.Chance.below(4 * Millisecond));
    }
}

WaitResult NativeEngine::schedule(Task &Self, Operation &Next, const Wait *) {
  if (Steps.isOn())
    awaitScript(Self, Next);
  if (Next.IsPoint)
    delayAtHolds(Self, Next);
  return WaitResult::LeftToCaller;
}

void NativeEngine::addToSchedule(Operation &Done, uint64_t Hash) {
  Done.Cpu = sched_getcpu();
  // The events of different threads have no one order, so this is a sum.
  fetchAdd(RunTrace.Summary->ScheduleHash, Hash);
  fetchAdd(RunTrace.Summary->Steps, 1);
}

void NativeEngine::complete(Task &Self, const Operation &Done) {
  // A plain access is still to come: see awaitScript().
  if (Done.IsPoint && !format::isPlainAccess(Done.What))
    Steps.complete(Self);
}

bool NativeEngine::passAccess(Task &Self) {
  Steps.complete(Self);
  return Steps.isOn();
}

// Condition variables and futexes.

WaitResult NativeEngine::awaitWake(Task &Self, Operation &Wake,
                                   const QueueWait &How,
                                   FunctionRef<void()> Unlock) {
  // A condition wait may always end without a signal, so under a script it
  // never needs the real call.
  bool SkipsRealWait = Steps.isOn() && How.Flags & Wait::MayEndSpuriously;
  if (SkipsRealWait)
    Unlock();
  approach(Self, Wake);
  const format::ScriptStep *Step = Steps.matchedStep(Self);
  if (!Step && !SkipsRealWait)
    return WaitResult::LeftToCaller;
  Wake.Flags |=
      Step ? Step->Flags & (Event::Failed | Event::Spurious) : Event::Spurious;
  return Wake.Flags & Event::Failed ? WaitResult::TimedOut : WaitResult::Ready;
}

long NativeEngine::wake(Task &Self, Operation &Signal, unsigned, uint32_t) {
  // Which waiters the kernel wakes is unknown, so the count errs towards none.
  storeRelaxed(Signal.Sync->Queue.Sleepers, 0);
  commit(Self, Signal);
  return KernelWakes;
}

// Cancellation. glibc only ever sees the deferred kind, so that no thread ends
// inside the runtime.

void NativeEngine::catchUpOnCancellation(Task &Self) {
  if (Self.CancelsAnywhere)
    testCancellation();
}

void NativeEngine::cancel(Task &Self, Task &Target) {
  if (&Target == &Self)
    return catchUpOnCancellation(Self);
  if (!loadAcquire(Target.CancelsAnywhere))
    return;
  interruptUntil(
      Target.Thread->SystemId,
      [] { return !CurrentTask || !CurrentTask->Busy; },
      [] {
        if (CurrentTask)
          engine().catchUpOnCancellation(*CurrentTask);
      });
}

// Noise.

void NativeEngine::spin(Task &, uint64_t Nanoseconds) {
  for (uint64_t End = realNow() + Nanoseconds; realNow() < End;)
    relaxProcessor();
}

bool NativeEngine::seemsBlocked(const Task &Other) {
  // A join of a task that has ended is about to return.
  if (uint64_t Joined = Other.Next.Object; Other.Next.What == Action::Join &&
                                           Joined < Tasks.Records.size() &&
                                           Tasks.hasEnded(Joined))
    return false;
  return loadRelaxed(Other.Blocked);
}

} // namespace impact::rt

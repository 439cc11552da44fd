// What an Execution does when its policy picks no task.
#include "engine/execution/Execution.h"

#include "model/WaitFor.h"

namespace impact::rt {

/// Looks for tasks that wait for one another, whatever the rest may do.
bool Execution::hasWaitCycle() {
  Deadlocked.clear();
  for (Task *Each : Run.Tasks)
    if (const TaskSchedule &Own = Each->Schedule;
        !isEnabled(*Each) && !Own.Waiting.hasDeadline() &&
        !(Own.Waiting.has(Wait::Cancellable) && Own.CancelRequested))
      Deadlocked.push(Each);
  keepCircularWaiters(Deadlocked);
  return !Deadlocked.empty();
}

bool Execution::findWaitCycle() {
  if (hasWaitCycle())
    Verdict = Stuck::Deadlock;
  return !Deadlocked.empty();
}

Execution::Stuck Execution::stuckAtAlarm() {
  bool Spins = false, MayGoOn = World.mayWake(Run) || Clock.nextTimer();
  for (Task *Each : Run.Tasks) {
    bool Moves = canRun(*Each) || Each->Schedule.Waiting.hasDeadline();
    (Run.isSpinning(*Each) ? Spins : MayGoOn) |= Moves;
  }
  if (Spins || MayGoOn)
    return hasWaitCycle() ? Stuck::Deadlock
           : MayGoOn      ? Stuck::No
                          : Stuck::Livelock;
  Deadlocked.clear();
  for (Task *Each : Run.Tasks)
    Deadlocked.push(Each);
  return Stuck::Deadlock;
}

bool Execution::findLivelock() {
  uint64_t Spun = Spins.stepsWithoutProgress(Run);
  Summary->LongestSpin = max(Summary->LongestSpin, Spun);
  if (Spun < LivelockSteps)
    return false;
  bool MayEnd = World.mayWake(Run) || World.mayWrite();
  // A task with a deadline wakes some day, and helps unless it too only polls.
  for (const Task *Each : Run.Tasks)
    MayEnd |= Each->Schedule.Waiting.hasDeadline() && !Run.isSpinning(*Each);
  if (MayEnd)
    noteProgress();
  else
    Verdict = Stuck::Livelock;
  return !MayEnd;
}

Task *Execution::applyStallAnswer(const Choice &Open, Answer Given,
                                  const NextDeadline &Due) {
  switch (Given.What) {
  case AnswerKind::Pick:
    return Given.Who;
  case AnswerKind::Retry:
    // A task that is held in every round of its spin must not stop the clock.
    if (Given.Who && !Run.isSpinning(*Given.Who))
      Run.IdleSpins = 0;
    break;
  case AnswerKind::PassTime:
    if (Open.MayPassTime)
      jumpOverRunnableTasks(Due.Time, Due.NeedsWork);
    break;
  case AnswerKind::AwaitOutside:
    Run.WaitedForOutside += awaitOutside(Millisecond);
    break;
  case AnswerKind::Decline:
    break;
  }
  return nullptr;
}

/// No task runs, so nothing but time or the outside can change anything.
Task *Execution::passTimeForIdleTasks(const NextDeadline &Due) {
  // A policy that keeps a task back for good is overruled.
  for (Task *Each : Run.Tasks)
    if (isRunnable(*Each))
      return Each;

  LastIdle = LastHurry = thisMoment();
  if (Due.Time == Never && !World.mayWake(Run)) {
    Deadlocked.clear();
    for (Task *Each : Run.Tasks)
      Deadlocked.push(Each);
    Verdict = Stuck::Deadlock;
    return nullptr;
  }
  bool IsUsedUp =
      !Chooser.hasStepsLeft() && World.isUsedUpBefore(Run, Due.Time);
  if (!IsUsedUp && Due.Time != Never &&
      (Due.Time <= Clock.now() || !World.setsPace(Run))) {
    jumpWhileIdle(Due);
    return nullptr;
  }
  // What follows may take for ever, and no review would come.
  if (findWaitCycle())
    return nullptr;
  if (IsUsedUp)
    World.endReplay();
  if (World.mayMakeRequest(Run))
    Run.StepsAtRest = Run.Steps;
  uint64_t Time = World.waitWhileIdle(Run, Clock.now(), Due.Time);
  noteKernelChange();
  catchUpTo(Time);
  return nullptr;
}

/// Tries the ways out in order, the least drastic first. Returns a task to run
/// all the same; or null, after a change that may have enabled one or with the
/// run marked as stuck.
IMPACT_NOINLINE Task *Execution::resolveStall(Task *Current) {
  if (IdleAt != Run.Progress) {
    IdleAt = Run.Progress;
    Run.IdleSpins = 0;
    SpinStart = thisMoment();
  }
  auto Enabled = [&](Task &Each) {
    return isEnabled(Each) ? Offer::Yes : Offer::No;
  };

  // 1. A task that seems to spin may be in a loop that ends. Later on, the
  // other ways out are tried every few spins, since they cost more than a spin.
  constexpr uint64_t SpinsPerTry = 8;
  Task *Spinner =
      ask({ChoiceKind::NextSpinner, Run, Current, Run.Tasks, Enabled}).Who;
  if (Spinner && (++Run.IdleSpins < SpinsBeforeStall ||
                  (Run.IdleSpins % SpinsPerTry != 0 && !ClockWasRead)))
    return Spinner;

  // 2. Something may have happened in the kernel.
  if ((!Spinner || Run.IdleSpins % SpinsBeforeStall == 0) &&
      exchange(LastKernelCheck, Work) != Work) {
    noteKernelChange();
    // The next try comes without a further spin.
    Run.IdleSpins -= Spinner != nullptr;
    return nullptr;
  }

  // 3. The policy may be keeping a task back.
  NextDeadline Due = nextDeadlineWhileBusy(/*WithProcessorLimits=*/false);
  Choice Open{ChoiceKind::Stall, Run, Current, Run.Tasks, Enabled};
  Open.HasDeadline = Due.Time != Never;
  Open.NextToWake = Due.Owner;
  Open.NextIsTimeout = Due.IsTimeout;
  Open.MayPassTime = mayJumpTo(Due.Time);
  Open.MayGetRequest = World.mayMakeRequest(Run);
  if (Answer Given = ask(Open); Given.What != AnswerKind::Decline)
    return applyStallAnswer(Open, Given, Due);

  // 4. Time passes, or the run is stuck.
  if (findLivelock())
    return nullptr;
  if (!Spinner)
    return passTimeForIdleTasks(Due);
  hurryClock(/*AllSpin=*/true);
  return Spinner;
}

} // namespace impact::rt

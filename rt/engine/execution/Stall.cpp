// What an Execution does when its policy picks no task.
#include "engine/execution/Execution.h"

#include "model/WaitFor.h"

namespace impact::rt {

/// Looks for tasks that wait for one another, whatever the rest may do.
bool Execution::findWaitCycle() {
  Deadlocked.clear();
  for (Task *Each : Run.Tasks)
    if (const TaskSchedule &Own = Each->Schedule;
        !isEnabled(*Each) && !Own.Waiting.hasDeadline() &&
        !(Own.Waiting.has(Wait::Cancellable) && Own.CancelRequested))
      Deadlocked.push(Each);
  keepCircularWaiters(Deadlocked);
  if (!Deadlocked.empty())
    Verdict = Stuck::Deadlock;
  return !Deadlocked.empty();
}

bool Execution::findLivelock(const NextDeadline &Due, unsigned KnownThreads) {
  if (Spins.stepsWithoutProgress(Run) < Given.LivelockSteps)
    return false;
  bool MayEnd = World.mayWake(Run, KnownThreads) || World.mayWrite();
  // A task with a deadline wakes some day, and helps unless it too only polls.
  for (const Task *Each : Run.Tasks)
    MayEnd |= Due.Time != Never && Each->Schedule.Waiting.hasDeadline() &&
              !Run.isSpinning(*Each);
  if (MayEnd)
    noteProgress();
  else
    Verdict = Stuck::Livelock;
  return !MayEnd;
}

Task *Execution::applyStallAnswer(Answer Given, const NextDeadline &Due) {
  switch (Given.What) {
  case AnswerKind::Pick:
    return Given.Who;
  case AnswerKind::Retry:
    // A task that is held in every round of its spin must not stop the clock.
    if (Given.Who && !Run.isSpinning(*Given.Who))
      Run.IdleSpins = 0;
    break;
  case AnswerKind::WakeSleeper:
    if (Due.Sleeper)
      jumpTo(Due);
    break;
  case AnswerKind::AwaitOutside:
    awaitOutside(Millisecond);
    break;
  case AnswerKind::Decline:
    break;
  }
  return nullptr;
}

/// Nothing but time or the outside can change anything any more.
Task *Execution::passTimeForIdleTasks(Task *Spinner, const NextDeadline &Due,
                                      unsigned KnownThreads) {
  if (Spinner) {
    bool ClockMoved = advanceClockForPoller(Due);
    // The loop may yet end by itself, and then no timeout should have expired.
    bool IsWithinGrace = !Due.Sleeper && Run.IdleSpins < TimeoutGrace;
    if (Due.Time == Never ||
        (ClockMoved ? Clock.now() < Due.Time : IsWithinGrace))
      return Spinner;
    shortenTimeoutGrace(Due);
  }
  if (Due.Time != Never) {
    if (Due.Time > Clock.now() && World.setsPace(Run))
      Clock.advanceTo(Clock.now() + awaitOutside(Due.Time - Clock.now()));
    else
      jumpTo(Due);
    return Due.Time > Clock.now() ? Spinner : nullptr;
  }
  if (!World.mayWake(Run, KnownThreads)) {
    Deadlocked.clear();
    for (Task *Each : Run.Tasks)
      Deadlocked.push(Each);
    Verdict = Stuck::Deadlock;
  } else if (!findWaitCycle()) {
    Clock.advanceTo(Clock.now() + awaitOutside(Millisecond));
  }
  return nullptr;
}

/// Tries the ways out in order, the least drastic first. Returns a task to run
/// all the same; or null, after a change that may have enabled one or with the
/// run marked as stuck.
IMPACT_NOINLINE Task *Execution::resolveStall(Task *Current) {
  if (exchange(IdleAt, Run.Progress) != Run.Progress)
    Run.IdleSpins = IdleClockAdvance = 0;
  auto Enabled = [&](Task &Each) {
    return isEnabled(Each) ? Offer::Yes : Offer::No;
  };

  // 1. A task that seems to spin may be in a loop that ends.
  Task *Spinner =
      ask({ChoiceKind::NextSpinner, Run, Current, Run.Tasks, Enabled}).Who;
  if (Spinner && ++Run.IdleSpins < SpinsBeforeStall)
    return Spinner;

  // 2. Something may have happened in the kernel.
  if ((!Spinner || Run.IdleSpins % SpinsBeforeStall == 0) &&
      exchange(LastKernelCheck, Run.Steps) != Run.Steps) {
    noteKernelChange();
    return nullptr;
  }

  // 3. The policy may be keeping a task back.
  NextDeadline Due = nextDeadline();
  Choice Open{ChoiceKind::Stall, Run, Current, Run.Tasks, Enabled};
  Open.NextSleeper = Due.Sleeper;
  Open.SleepLeft = Due.Time - min(Due.Time, Clock.now());
  if (Answer Given = ask(Open); Given.What != AnswerKind::Decline)
    return applyStallAnswer(Given, Due);

  // 4. Time passes, or the run is stuck. A task that has just ended still has
  // its kernel thread.
  unsigned KnownThreads = Run.Tasks.size() + !Current;
  if (findLivelock(Due, KnownThreads))
    return nullptr;
  return passTimeForIdleTasks(Spinner, Due, KnownThreads);
}

} // namespace impact::rt

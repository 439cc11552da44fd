// The rule that a task which could run waits at most max_delay of virtual time.
//
// Each task has a time of its own, as if it had a processor to itself. The
// clock never gets further than max_delay ahead of a task that could run,
// whatever keeps that task back. So a sleep of 1 ms can lose a race, and one of
// 100 ms cannot. A task's own time catches up only when it blocks or works,
// which makes the limit cover all its waits in between.
#include "engine/execution/Execution.h"

namespace impact::rt {

bool Execution::isRunnable(Task &Who) {
  return canRun(Who) || (loadRelaxed(Who.Schedule.HasSignals) &&
                         !Who.Schedule.Waiting.has(Wait::Unseen));
}

/// The own time of the task that has been kept waiting longest. A task that is
/// blocked may be woken at any moment, so this is never later than the clock.
uint64_t Execution::earliestOwnTime() {
  uint64_t Earliest = Clock.now();
  for (Task *Each : Run.Tasks)
    if (Each->Schedule.OwnTime < Earliest && isRunnable(*Each))
      Earliest = Each->Schedule.OwnTime;
  return Earliest;
}

/// At the limit, the work of other tasks takes no time. The policy need not be
/// forced: a long run becomes fair, and then the waiting task gets its turn.
void Execution::limitWork() {
  WorkCeiling = max(
      Clock.now(), saturatingAdd(earliestOwnTime(), max(MaxDelay, TimerSlack)));
  LatestJump = 0;
}

bool Execution::mayJumpTo(uint64_t Time) {
  if (LatestJump == 0) {
    LatestJump = min(saturatingAdd(earliestOwnTime(), MaxDelay),
                     saturatingAdd(Clock.now(), DelayLeft));
    // Which tasks a timer wakes is not known until it fires.
    if (MaxDelay != Never)
      LatestJump = min(LatestJump, Clock.nextTimerDeadline());
  }
  return Time != Never && Time <= LatestJump;
}

/// mayJumpTo() must have allowed it. With `CountsAsWork` the tasks have been
/// slow, and not kept waiting, as far as processor time can tell.
void Execution::jumpOverRunnableTasks(uint64_t Time, bool CountsAsWork) {
  uint64_t Start = Clock.now(), Longest = 0;
  for (Task *Each : Run.Tasks) {
    const TaskSchedule &Own = Each->Schedule;
    uint64_t Since =
        isRunnable(*Each) ? Own.OwnTime : Own.Waiting.Until.Deadline;
    if (Since >= Time || Time <= Start)
      continue;
    Longest = max(Longest, Time - max(Since, Start));
    // A task that spins loses nothing by waiting.
    if (Time - Since >= Summary->LongestDelay && !Run.isSpinning(*Each)) {
      Summary->LongestDelay = Time - Since;
      Summary->DelayEnd = Time;
      Summary->DelayedThread = Each->Index;
    }
  }
  if (DelayLeft != Never)
    DelayLeft -= min(DelayLeft, Longest);
  if (CountsAsWork)
    chargeRunnableTasks(Time - min(Time, Start));
  Clock.jumpTo(Time);
  endDueWaits();
}

} // namespace impact::rt

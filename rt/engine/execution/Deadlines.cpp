// The ends of sleeps, timeouts and timers. DelayLimit.cpp and Pace.cpp say how
// far the clock may move while a task could run.
#include "engine/execution/Execution.h"

namespace impact::rt {

void Execution::setTimer(VirtualTimer &Timer, uint64_t Deadline,
                         uint64_t Interval) {
  Clock.arm(Timer, Deadline, Interval);
  if (Deadline != Never) {
    LastTimerEvent = Work;
    setFlag(format::RunSummary::HadDeadline);
  }
  // Event loops wake themselves with a time in the past.
  if (Deadline <= Clock.now())
    endDueWaits();
}

Execution::NextDeadline Execution::nextDeadline() {
  NextDeadline Best;
  for (Task *Each : Run.Tasks)
    if (const WaitState &Waiting = Each->Schedule.Waiting;
        Waiting.IsWaiting && Waiting.Until.Deadline < Best.Time &&
        !canRun(*Each))
      Best = {Waiting.Until.Deadline, Each, !Waiting.isSleep()};
  // A periodic timer that wakes nobody must not hide a deadlock for ever.
  constexpr unsigned MostUnheededFirings = 1000;
  bool TimersMatter =
      UnheededFirings < MostUnheededFirings || LastTimerEvent != Work;
  if (const VirtualTimer *Timer = Clock.nextTimer();
      Timer && TimersMatter && Timer->Deadline < Best.Time)
    Best = {Timer->Deadline, nullptr, Timer->Interval == 0};
  return Best;
}

/// Brings the tasks and timers up to date after the clock has moved.
void Execution::endDueWaits() {
  for (Task *Each : Run.Tasks) {
    if (isRunnable(*Each))
      continue;
    TaskSchedule &Own = Each->Schedule;
    // The time for which a task is blocked is no delay.
    Own.OwnTime = min(Own.Waiting.Until.Deadline, Clock.now());
    if (Own.Waiting.Until.Deadline <= Clock.now()) {
      Own.Waiting.Expired = true;
      noteTimeObserved();
    }
  }
  for (unsigned Fired = Clock.fireDueTimers(); Fired > 0; --Fired) {
    bool WasHeeded = exchange(LastTimerEvent, Work) != Work;
    UnheededFirings = WasHeeded ? 0 : UnheededFirings + 1;
    noteKernelChange();
    noteTimeObserved();
  }
  limitWork();
}

/// No task can run, so the time until the deadline costs nothing. Waits that
/// end within the timer slack of it end too, so that their tasks race as real
/// threads would.
void Execution::jumpWhileIdle(const NextDeadline &Due) {
  uint64_t Time = Due.Time;
  for (Task *Each : Run.Tasks)
    if (const WaitState &Waiting = Each->Schedule.Waiting;
        Waiting.hasDeadline() &&
        Waiting.Until.Deadline - Due.Time <= TimerSlack)
      Time = max(Time, Waiting.Until.Deadline);
  Clock.jumpTo(Time);
  endDueWaits();
}

/// Returns the real nanoseconds that passed.
uint64_t Execution::awaitOutside(uint64_t Limit) {
  uint64_t Passed = World.wait(Run, Limit);
  noteKernelChange();
  return Passed;
}

} // namespace impact::rt

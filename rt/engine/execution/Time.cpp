// When virtual time passes, and which waits that ends.
#include "engine/execution/Execution.h"

namespace impact::rt {
namespace {

/// Sleeps that end within the kernel's default timer slack end together, so
/// that their tasks race as real threads would.
constexpr uint64_t TimerSlack = 50 * Microsecond;
/// The fewest weighted steps that busy tasks get before a sleep ends.
constexpr uint64_t SleepGrace = 2000;
/// The most by which the clock moves at once for a task that watches it.
constexpr uint64_t LongestStride = 60 * Second;

} // namespace

bool Execution::countClockRead() {
  constexpr unsigned ReadsPerStep = 16;
  // No two readings are equal, so that no duration is zero.
  Clock.advanceTo(Clock.now() + Microsecond);
  ClockWasRead = true;
  ClockReadsInStep = exchange(LastClockRead, Run.Steps) == Run.Steps
                         ? ClockReadsInStep + 1
                         : 0;
  return ClockReadsInStep >= ReadsPerStep;
}

void Execution::setTimer(VirtualTimer &Timer, uint64_t Deadline,
                         uint64_t Interval) {
  Clock.arm(Timer, Deadline, Interval);
  if (Deadline != Never)
    LastTimerEvent = weightedSteps();
  // Event loops wake themselves with a time in the past.
  if (Deadline <= Clock.now())
    passDeadline({Deadline});
}

Execution::NextDeadline Execution::nextDeadline() {
  NextDeadline Best;
  bool TimeoutPending = false;
  for (Task *Each : Run.Tasks) {
    const WaitState &Waiting = Each->Schedule.Waiting;
    if (!Waiting.hasDeadline() || isEnabled(*Each))
      continue;
    TimeoutPending |= !Waiting.isSleep();
    // On a tie a sleeper goes first: it may be what the timeout waits for.
    uint64_t Time = Waiting.Until.Deadline;
    if (Time < Best.Time || (Time == Best.Time && Waiting.isSleep()))
      Best = {Time, Waiting.isSleep() ? Each : nullptr, Waiting.Length,
              Waiting.Since};
  }
  // A periodic timer that wakes nobody must not hide a deadlock for ever.
  constexpr unsigned MostUnheededFirings = 1000;
  bool TimersMatter = UnheededFirings < MostUnheededFirings ||
                      LastTimerEvent != weightedSteps();
  if (uint64_t Time = Clock.nextTimerDeadline();
      TimersMatter && Time < Best.Time)
    Best = {Time, nullptr, Time - min(Clock.now(), Time), LastTimerEvent};
  Best.NearsTimeout = TimeoutPending || !Best.Sleeper;
  return Best;
}

/// Moves the clock to the deadline, and ends the waits of its kind that are
/// due.
void Execution::passDeadline(const NextDeadline &Due) {
  bool IsSleep = Due.Sleeper;
  uint64_t Latest =
      IsSleep ? Due.Time + min(TimerSlack, Never - 1 - Due.Time) : Due.Time;
  Clock.jumpTo(Due.Time);
  for (Task *Each : Run.Tasks)
    if (WaitState &Waiting = Each->Schedule.Waiting;
        Waiting.IsWaiting && Waiting.isSleep() == IsSleep &&
        Waiting.Until.Deadline <= Latest && !isEnabled(*Each)) {
      Waiting.Expired = true;
      Clock.jumpTo(Waiting.Until.Deadline);
    }
  if (IsSleep)
    return;
  for (unsigned Fired = Clock.fireDueTimers(); Fired > 0; --Fired) {
    bool WasHeeded =
        exchange(LastTimerEvent, weightedSteps()) != weightedSteps();
    UnheededFirings = WasHeeded ? 0 : UnheededFirings + 1;
    noteKernelChange();
  }
}

void Execution::jumpTo(const NextDeadline &Due) {
  passDeadline(Due);
  LastJump = weightedSteps();
  Run.IdleSpins = 0;
}

/// A timeout is about to expire although tasks could run. A program in which
/// that happens again and again would crawl, so the next one expires sooner.
void Execution::shortenTimeoutGrace(const NextDeadline &Due) {
  if (!Due.Sleeper)
    TimeoutGrace = max(TimeoutGrace / 2, SleepGrace);
}

/// Whether busy tasks have done so much that the deadline passes.
bool Execution::isOverdue(const NextDeadline &Due) const {
  // Busy tasks often work until a sleep ends, so they use it up at the pace of
  // a slow machine: a step a microsecond. A timeout often means failure, so
  // they use that up at the pace of a real one.
  constexpr uint64_t StepsPerMicrosecondOfTimeout = 20, TimeoutsLastLonger = 5;
  if (Due.Time == Never)
    return false;
  uint64_t Allowed = Due.Length / Microsecond;
  if (Due.NearsTimeout)
    Allowed *= StepsPerMicrosecondOfTimeout;
  Allowed = Due.Sleeper ? min(max(Allowed, SleepGrace), Given.BusySteps)
                        : min(max(Allowed, TimeoutGrace),
                              TimeoutsLastLonger * Given.BusySteps);
  return weightedSteps() - Due.Since >= Allowed ||
         (Due.Sleeper && Due.Time <= Clock.now());
}

void Execution::passTimeForBusyTasks() {
  constexpr uint64_t StepsBeforeHurrying = 20000;
  NextDeadline Due = nextDeadline();
  uint64_t SinceJump = weightedSteps() - LastJump;
  if (isOverdue(Due)) {
    shortenTimeoutGrace(Due);
    jumpTo(Due);
  } else if (ClockWasRead && SinceJump > StepsBeforeHurrying) {
    // A busy task that reads the clock may be working until some time. It gets
    // a microsecond a step, unless that brings a timeout nearer, and much later
    // a growing share of the time so far.
    uint64_t Stride = Due.NearsTimeout && Due.Time != Never
                          ? 0
                          : ReviewInterval * Microsecond;
    if (SinceJump > Given.BusySteps)
      Stride = min(max(Stride, Clock.busyTime() / 64), LongestStride);
    Clock.advanceTo(min(Clock.now() + Stride, Due.Time));
  }
  ClockWasRead = false;
}

/// Gives a loop that polls the clock a later time. Returns false if there is
/// none.
bool Execution::advanceClockForPoller(const NextDeadline &Due) {
  if (!exchange(ClockWasRead, false))
    return false;
  // In proportion to the wait so far, so that it overshoots by little.
  uint64_t Stride = min(max(IdleClockAdvance / 16, Microsecond), LongestStride);
  IdleClockAdvance += Stride;
  if (World.setsPace(Run))
    Stride = awaitOutside(Stride);
  Clock.advanceTo(min(Clock.now() + Stride, Due.Time));
  return true;
}

/// Returns the real nanoseconds that passed.
uint64_t Execution::awaitOutside(uint64_t Limit) {
  uint64_t Passed = World.wait(Limit);
  noteKernelChange();
  return Passed;
}

} // namespace impact::rt

// Virtual time, in nanoseconds since the run began. It stands still while
// threads work, and jumps when they all wait.
#ifndef IMPACT_RT_ENGINE_TIME_H
#define IMPACT_RT_ENGINE_TIME_H

#include "engine/Contender.h"

namespace impact::rt {

struct VirtualTimer {
  uint64_t Deadline = Never;
  /// 0 for a timer that fires once.
  uint64_t Interval = 0;
  /// Runs inside the scheduler, on any thread.
  void (*Fire)(VirtualTimer &, uint64_t Expirations) = nullptr;
};

struct NextDeadline {
  uint64_t Time = Never;
  /// Null for a timeout or a timer.
  const Contender *Sleeper = nullptr;
  /// Of the whole wait, and the reading of effort() at its start.
  uint64_t Length = 0, Since = 0;
  /// It is a timeout, or brings one nearer.
  bool NearsTimeout = false;
};

void startTime();
uint64_t virtualNow();
/// Without the jumps: what the clocks of processor time show.
uint64_t virtualBusyTime();
/// The time of an event: virtual in serial mode, else real.
uint64_t runTime();
/// Moves the clock without ending any wait.
void moveClockTo(uint64_t Time);

NextDeadline nextDeadline();
/// Whether busy threads have done so much that it passes although they can run.
bool isOverdue(const NextDeadline &Due);
/// Whether it still waits for threads that have only spun for this many steps.
bool outlastsSpinning(const NextDeadline &Due, uint64_t Spun);
/// It passes while threads can run, so the next will get less benefit of doubt.
void losePatience(const NextDeadline &Due);
/// Moves the clock to the deadline and ends the waits that are due.
void passDeadline(const NextDeadline &Due);

/// Never disarms it. The timer must outlive its arming.
void armTimer(VirtualTimer &Timer, uint64_t Deadline, uint64_t Interval);
void disarmAllTimers();

} // namespace impact::rt

#endif

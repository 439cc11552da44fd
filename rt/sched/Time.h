// Virtual time, in nanoseconds since the run began. It stands still while
// threads work, and jumps when they all wait.
#ifndef IMPACT_RT_SCHED_TIME_H
#define IMPACT_RT_SCHED_TIME_H

#include "sched/Contender.h"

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
  /// A sleep, as against a timeout or a timer.
  bool IsSleep = false;
  /// How much work may be done before it passes although threads can run.
  uint64_t Patience = 0;
  /// The reading of work() from which that counts.
  uint64_t Since = 0;
};

void startTime();
uint64_t virtualNow();
/// The time of an event: virtual in serial mode, else real.
uint64_t runTime();
/// Moves the clock without ending any wait.
void moveClockTo(uint64_t Time);

NextDeadline nextDeadline();
/// Moves the clock to the deadline and ends the waits that are due.
void passDeadline(const NextDeadline &Due);

/// Never disarms it. The timer must outlive its arming.
void armTimer(VirtualTimer &Timer, uint64_t Deadline, uint64_t Interval);
void disarmAllTimers();

} // namespace impact::rt

#endif

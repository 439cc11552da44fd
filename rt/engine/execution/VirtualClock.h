// Virtual time, in nanoseconds since the run began, and the timers set on it.
// The tasks' work moves it on a little (see Pace.cpp), and it jumps to the next
// deadline when they all wait.
#ifndef IMPACT_RT_ENGINE_EXECUTION_VIRTUALCLOCK_H
#define IMPACT_RT_ENGINE_EXECUTION_VIRTUALCLOCK_H

#include "platform/System.h"
#include "platform/Vector.h"

namespace impact::rt {

struct VirtualTimer {
  uint64_t Deadline = Never;
  /// 0 for a timer that fires once.
  uint64_t Interval = 0;
  /// Runs inside the Execution, on whichever thread has the turn.
  void (*Fire)(VirtualTimer &, uint64_t Expirations) = nullptr;
  /// For a timer on processor time: that of the process or of one task.
  const uint64_t *Counter = nullptr;
};

class VirtualClock {
public:
  uint64_t now() const { return Now; }
  /// The time without its jumps.
  uint64_t busyTime() const { return Now - Skipped; }
  /// The sum over all tasks, those that have ended too.
  uint64_t &processorTime() { return ProcessorTime; }
  /// The time that the timer's deadline is measured in.
  uint64_t timeFor(const VirtualTimer &Timer) const {
    return Timer.Counter ? *Timer.Counter : Now;
  }

  /// Time never goes back: these two do nothing for a time that has passed.
  void advanceTo(uint64_t Time) { Now = max(Now, Time); }
  void jumpTo(uint64_t Time) {
    Skipped += Time - min(Time, Now);
    advanceTo(Time);
  }

  /// A deadline of Never disarms the timer. It must stay in place while armed.
  void arm(VirtualTimer &Timer, uint64_t Deadline, uint64_t Interval);
  void disarmAll();
  void disarmAllOn(const uint64_t &Counter);
  /// Those that are armed.
  const Vector<VirtualTimer *> &timers() const { return Armed; }
  /// Null and Never, if no timer is armed. Those on processor time do not
  /// count.
  const VirtualTimer *nextTimer() const;
  uint64_t nextTimerDeadline() const;
  /// Returns how many timers fired.
  unsigned fireDueTimers();

  /// Takes over the time and the timers of an earlier run in this process.
  void continueFrom(VirtualClock &Earlier);

private:
  uint64_t Now = 0, Skipped = 0, ProcessorTime = 0;
  Vector<VirtualTimer *> Armed;
};

} // namespace impact::rt

#endif

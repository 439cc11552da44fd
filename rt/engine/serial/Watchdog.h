// Notices that the running thread blocks or spins where Impact cannot see, as
// in libgomp's raw futex calls. The parked threads take turns to look.
#ifndef IMPACT_RT_ENGINE_SERIAL_WATCHDOG_H
#define IMPACT_RT_ENGINE_SERIAL_WATCHDOG_H

#include "platform/System.h"

namespace impact::rt {

class Watchdog {
public:
  /// A thread that loses the turn makes the run unrepeatable, so the watchdog
  /// is patient at first. Call this once that has happened anyway.
  void bePrompt() { storeRelaxed(IsPrompt, true); }
  /// How often the running thread should be looked at. Any thread may ask.
  uint64_t interval() const {
    return loadRelaxed(IsPrompt) ? 200 * Microsecond : 10 * Millisecond;
  }

  /// Whether the thread should lose the turn. `Activity` must change whenever
  /// the runtime sees the thread do something. One thread calls this at a time.
  bool isStuck(int SystemId, uint64_t Activity);
  /// Whether `Activity` has changed since the last call. It stands in for
  /// isStuck() while the thread is on the carrier, where the kernel cannot be
  /// asked about it.
  bool hasMoved(uint64_t Activity) {
    return exchange(ActivityOnCarrier, Activity) != Activity;
  }

private:
  bool IsPrompt = false;
  /// The activity at the last look. Since it was first seen: the real time, and
  /// the thread's processor time.
  uint64_t KnownActivity = Never, QuietSince = 0, ProcessorTimeThen = 0;
  uint64_t ActivityOnCarrier = Never;
};

} // namespace impact::rt

#endif

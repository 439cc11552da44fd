// The program's timers, which are virtual in serial mode, and the simplest of
// them: alarms and interval timers.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_TIMERS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_TIMERS_H

#include "engine/execution/VirtualClock.h"
#include "model/Task.h"

#include <csignal>

namespace impact::rt {

struct ProgramTimer : VirtualTimer {
  clockid_t Clock;
  /// The descriptor, or the timer_t.
  uintptr_t Name;
  sigevent Notice;
  /// Its signal has been sent and may still be pending; and how often it has
  /// expired besides.
  bool HasSent;
  int Overrun;
  /// It was set by alarm().
  bool IsAlarm;
};

/// The calling task, if timers are virtual; else null.
Task *enterSerialRuntime();

ProgramTimer &addTimer(Task &Self, clockid_t Clock, uintptr_t Name,
                       void (*Fire)(VirtualTimer &, uint64_t));
/// These two do the work of timer_settime and timer_gettime.
int setTimer(Task &Self, ProgramTimer &Timer, bool IsAbsolute,
             const itimerspec &Setting, itimerspec *Old);
itimerspec settingOf(const ProgramTimer &Timer);
void disarmTimer(VirtualTimer &Timer);
/// If the signal would kill the program, this reports a hang instead.
void sendTimerSignal(const ProgramTimer &Timer, const siginfo_t &Signal);

/// A handler that ends the program as soon as alarm() goes off is there to end
/// a hang. Call this when the program aborts or exits with an error.
void reportHangIfInAlarmHandler();

} // namespace impact::rt

#endif

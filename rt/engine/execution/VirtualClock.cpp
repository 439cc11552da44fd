#include "engine/execution/VirtualClock.h"

namespace impact::rt {

void VirtualClock::arm(VirtualTimer &Timer, uint64_t Deadline,
                       uint64_t Interval) {
  Armed.eraseValue(&Timer);
  Timer.Deadline = Deadline;
  Timer.Interval = Interval;
  if (Deadline != Never)
    Armed.push(&Timer);
}

const VirtualTimer *VirtualClock::nextTimer() const {
  const VirtualTimer *Earliest = nullptr;
  for (const VirtualTimer *Timer : Armed)
    if (!Earliest || Timer->Deadline < Earliest->Deadline)
      Earliest = Timer;
  return Earliest;
}

uint64_t VirtualClock::nextTimerDeadline() const {
  const VirtualTimer *Next = nextTimer();
  return Next ? Next->Deadline : Never;
}

unsigned VirtualClock::fireDueTimers() {
  unsigned Fired = 0;
  for (uint32_t Index = Armed.size(); Index-- > 0;) {
    VirtualTimer &Timer = *Armed[Index];
    if (Timer.Deadline > Now)
      continue;
    uint64_t Expirations =
        Timer.Interval ? 1 + (Now - Timer.Deadline) / Timer.Interval : 1;
    if (Timer.Interval)
      Timer.Deadline += Expirations * Timer.Interval;
    else
      arm(Timer, Never, 0);
    Timer.Fire(Timer, Expirations);
    ++Fired;
  }
  return Fired;
}

void VirtualClock::continueFrom(VirtualClock &Earlier) {
  Now = Earlier.Now;
  Armed = Earlier.Armed;
  Earlier.Armed = {};
}

} // namespace impact::rt

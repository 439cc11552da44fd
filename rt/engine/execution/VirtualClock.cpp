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

void VirtualClock::disarmAll() {
  while (!Armed.empty())
    arm(*Armed.back(), Never, 0);
  Armed.release();
}

void VirtualClock::disarmAllOn(const uint64_t &Counter) {
  for (uint32_t Index = Armed.size(); Index-- > 0;)
    if (Armed[Index]->Counter == &Counter)
      arm(*Armed[Index], Never, 0);
}

const VirtualTimer *VirtualClock::nextTimer() const {
  const VirtualTimer *Earliest = nullptr;
  for (const VirtualTimer *Timer : Armed)
    if (!Timer->Counter && (!Earliest || Timer->Deadline < Earliest->Deadline))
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
    uint64_t Time = timeFor(Timer);
    if (Timer.Deadline > Time)
      continue;
    uint64_t Expirations =
        Timer.Interval ? 1 + (Time - Timer.Deadline) / Timer.Interval : 1;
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
  ProcessorTime = Earlier.ProcessorTime;
  Armed = Earlier.Armed;
  Earlier.Armed = {};
}

} // namespace impact::rt

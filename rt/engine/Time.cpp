#include "engine/Time.h"

#include "engine/Scheduler.h"
#include "model/options/Options.h"

namespace impact::rt {
namespace {

/// Sleeps that end within the kernel's default timer slack end together, so
/// that their threads race as they would.
constexpr uint64_t TimerSlack = 50 * Microsecond;
/// Busy threads use up a sleep at the pace of a slow machine, since they often
/// work until it ends, and a timeout at that of a real one, since it often
/// means failure.
constexpr uint64_t StepsPerMicrosecondOfTimeout = 20;
constexpr uint64_t TimeoutsLastLonger = 5;
/// The floors keep short waits from ending on that account.
constexpr uint64_t LeastPatienceForSleep = 2000;
constexpr uint64_t LeastPatienceForTimeout = 1000000;
/// A periodic timer that wakes nobody this often must not hide a deadlock.
constexpr unsigned UnheededFirings = 1000;

uint64_t VirtualNow, RealStart, TimeSkipped;
/// Halves with every timeout that busy threads have not prevented.
uint64_t TimeoutFloor;
Vector<VirtualTimer *> ArmedTimers;
uint64_t EffortAtFiring;
unsigned IdleFirings;

void consider(NextDeadline &Best, const NextDeadline &Other) {
  // On a tie the sleeper goes first: it may be what the timeout waits for.
  if (Other.Time < Best.Time || (Other.Time == Best.Time && Other.Sleeper))
    Best = Other;
}

void fireDueTimers() {
  for (uint32_t Index = ArmedTimers.size(); Index-- > 0;) {
    VirtualTimer &Timer = *ArmedTimers[Index];
    if (Timer.Deadline > VirtualNow)
      continue;
    uint64_t Count =
        Timer.Interval ? 1 + (VirtualNow - Timer.Deadline) / Timer.Interval : 1;
    if (Timer.Interval)
      Timer.Deadline += Count * Timer.Interval;
    else
      armTimer(Timer, Never, 0);
    IdleFirings =
        exchange(EffortAtFiring, effort()) == effort() ? IdleFirings + 1 : 0;
    Timer.Fire(Timer, Count);
    noteKernelChange();
  }
}

} // namespace

void startTime() {
  VirtualNow = TimeSkipped = 0;
  TimeoutFloor = min(LeastPatienceForTimeout, Options.BusySteps);
  RealStart = realNow();
}

uint64_t virtualNow() { return VirtualNow; }
uint64_t virtualBusyTime() { return VirtualNow - TimeSkipped; }
uint64_t runTime() { return Serial ? VirtualNow : realNow() - RealStart; }
void moveClockTo(uint64_t Time) { VirtualNow = max(VirtualNow, Time); }

NextDeadline nextDeadline() {
  NextDeadline Best;
  bool TimeoutPending = false;
  for (Contender *Who : Contenders)
    if (Who->IsWaiting && Who->Awaited.Deadline != Never && !isEnabled(*Who)) {
      consider(Best, {Who->Awaited.Deadline, Who->isAsleep() ? Who : nullptr,
                      Who->WaitLength, Who->WaitingSince});
      TimeoutPending |= !Who->isAsleep();
    }
  if (IdleFirings < UnheededFirings || EffortAtFiring != effort())
    for (const VirtualTimer *Timer : ArmedTimers)
      consider(Best, {Timer->Deadline, nullptr,
                      Timer->Deadline - min(VirtualNow, Timer->Deadline),
                      EffortAtFiring});
  Best.NearsTimeout = TimeoutPending || !Best.Sleeper;
  return Best;
}

bool isOverdue(const NextDeadline &Due) {
  if (Due.Time == Never)
    return false;
  uint64_t Patience = Due.Length / Microsecond;
  if (Due.NearsTimeout)
    Patience *= StepsPerMicrosecondOfTimeout;
  Patience = Due.Sleeper
                 ? min(max(Patience, LeastPatienceForSleep), Options.BusySteps)
                 : min(max(Patience, TimeoutFloor),
                       TimeoutsLastLonger * Options.BusySteps);
  return effort() - Due.Since >= Patience ||
         (Due.Sleeper && Due.Time <= VirtualNow);
}

bool outlastsSpinning(const NextDeadline &Due, uint64_t Spun) {
  return !Due.Sleeper && Spun < TimeoutFloor;
}

void losePatience(const NextDeadline &Due) {
  if (!Due.Sleeper)
    TimeoutFloor = max(TimeoutFloor / 2, LeastPatienceForSleep);
}

void passDeadline(const NextDeadline &Due) {
  bool IsSleep = Due.Sleeper;
  uint64_t Before = VirtualNow;
  uint64_t Limit = Due.Time + min(TimerSlack, Never - 1 - Due.Time);
  moveClockTo(Due.Time);
  for (Contender *Who : Contenders)
    if (Who->IsWaiting && Who->isAsleep() == IsSleep &&
        Who->Awaited.Deadline <= (IsSleep ? Limit : Due.Time) &&
        !isEnabled(*Who)) {
      Who->Expired = true;
      moveClockTo(Who->Awaited.Deadline);
    }
  TimeSkipped += VirtualNow - Before;
  if (!IsSleep)
    fireDueTimers();
}

void armTimer(VirtualTimer &Timer, uint64_t Deadline, uint64_t Interval) {
  ArmedTimers.eraseValue(&Timer);
  Timer.Deadline = Deadline;
  Timer.Interval = Interval;
  if (Deadline == Never)
    return;
  ArmedTimers.push(&Timer);
  EffortAtFiring = effort();
}

void disarmAllTimers() { ArmedTimers.clear(); }

} // namespace impact::rt

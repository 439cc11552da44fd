#include "sched/Time.h"

#include "sched/Scheduler.h"

namespace impact::rt {
namespace {

/// Sleeps that end within the kernel's default timer slack end together, so
/// that their threads race as they would.
constexpr uint64_t TimerSlack = 50 * Microsecond;
/// Busy threads use up a wait at one scheduling point a microsecond, which is a
/// slow machine. The floors keep short waits from ending on that account.
constexpr uint64_t LeastPatienceForSleep = 2000;
constexpr uint64_t LeastPatienceForTimeout = 1000000;
constexpr uint64_t MostPatience = 20000000;
/// A periodic timer that wakes nobody this often must not hide a deadlock.
constexpr unsigned UnheededFirings = 1000;

uint64_t VirtualNow, RealStart;
Vector<VirtualTimer *> ArmedTimers;
uint64_t WorkAtFiring;
unsigned IdleFirings;

void consider(NextDeadline &Best, uint64_t Time, bool IsSleep, uint64_t Length,
              uint64_t Since) {
  // On a tie the sleeper goes first: it may be what the timeout waits for.
  if (Time > Best.Time || (Time == Best.Time && !IsSleep))
    return;
  uint64_t Least = IsSleep ? LeastPatienceForSleep : LeastPatienceForTimeout;
  Best = {Time, IsSleep, min(max(Length / Microsecond, Least), MostPatience),
          Since};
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
        exchange(WorkAtFiring, work()) == work() ? IdleFirings + 1 : 0;
    Timer.Fire(Timer, Count);
    noteKernelChange();
  }
}

} // namespace

void startTime() {
  VirtualNow = 0;
  RealStart = realNow();
}

uint64_t virtualNow() { return VirtualNow; }
uint64_t runTime() { return Serial ? VirtualNow : realNow() - RealStart; }
void moveClockTo(uint64_t Time) { VirtualNow = max(VirtualNow, Time); }

NextDeadline nextDeadline() {
  NextDeadline Best;
  for (Contender *Who : Contenders)
    if (Who->IsWaiting && Who->Awaited.Deadline != Never && !isEnabled(*Who))
      consider(Best, Who->Awaited.Deadline, Who->isAsleep(), Who->WaitLength,
               Who->WaitingSince);
  if (IdleFirings < UnheededFirings || WorkAtFiring != work())
    for (const VirtualTimer *Timer : ArmedTimers)
      consider(Best, Timer->Deadline, false,
               Timer->Deadline - min(VirtualNow, Timer->Deadline),
               WorkAtFiring);
  return Best;
}

void passDeadline(const NextDeadline &Due) {
  uint64_t Limit = Due.Time + min(TimerSlack, Never - 1 - Due.Time);
  moveClockTo(Due.Time);
  for (Contender *Who : Contenders)
    if (Who->IsWaiting && Who->isAsleep() == Due.IsSleep &&
        Who->Awaited.Deadline <= (Due.IsSleep ? Limit : Due.Time) &&
        !isEnabled(*Who)) {
      Who->Expired = true;
      moveClockTo(Who->Awaited.Deadline);
    }
  if (!Due.IsSleep)
    fireDueTimers();
}

void armTimer(VirtualTimer &Timer, uint64_t Deadline, uint64_t Interval) {
  ArmedTimers.eraseValue(&Timer);
  Timer.Deadline = Deadline;
  Timer.Interval = Interval;
  if (Deadline == Never)
    return;
  ArmedTimers.push(&Timer);
  WorkAtFiring = work();
}

void disarmAllTimers() { ArmedTimers.clear(); }

} // namespace impact::rt

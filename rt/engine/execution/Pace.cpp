// The rule that computing takes no longer than on a real processor.
//
// At that pace, a test that keeps threads busy for a second would take minutes.
// So after busy_steps steps the clock is hurried, by ever larger strides, until
// the wait ends. That is a shortcut, and the run's summary says so: a driver
// tries a failure again with a higher busy_steps before it reports it.
#include "engine/execution/Execution.h"

namespace impact::rt {
namespace {

// What a fast processor needs, in nanoseconds.
constexpr uint64_t CostOfAccess = 1, CostOfSynchronisation = 5,
                   CostOfClockRead = 20;
/// A processor overlaps the plain accesses between two scheduling points, so
/// those cost less than CostOfAccess.
constexpr uint64_t AccessesPerNanosecond = 4;

} // namespace

/// A task's processor time is the time by which its work has moved the clock.
/// So it never runs faster than the clock, which a program could measure.
IMPACT_INLINE void Execution::workUntil(Task &Who, uint64_t Time) {
  uint64_t Passes = Time - min(Time, Clock.now());
  Who.Schedule.ProcessorTime += Passes;
  Clock.processorTime() += Passes;
  Clock.advanceTo(Time);
}

void Execution::chargeRunnableTasks(uint64_t Nanoseconds) {
  for (Task *Each : Run.Tasks)
    if (isRunnable(*Each)) {
      Each->Schedule.ProcessorTime += Nanoseconds;
      Clock.processorTime() += Nanoseconds;
    }
}

/// Tasks work side by side, so the clock keeps up with the one that is ahead.
IMPACT_INLINE void Execution::spend(Task &Who, uint64_t Nanoseconds) {
  uint64_t &Own = Who.Schedule.OwnTime;
  Own = max(Own, min(Own + Nanoseconds, WorkCeiling));
  workUntil(Who, Own);
}

void Execution::countStep(Task &Who) {
  Action What = Who.Next.What;
  // A periodic timer whose handler does nothing must not hide a deadlock.
  Work += What != Action::Handle;
  if (What != Action::Yield)
    Who.Schedule.ClockReads = 0;
  bool IsAccess = format::isPlainAccess(What) || What == Action::AtomicLoad ||
                  What == Action::AtomicStore;
  spend(Who, IsAccess ? CostOfAccess : CostOfSynchronisation);
}

void Execution::countTimeSlice(Task &Who, uint64_t Accesses) {
  constexpr uint64_t AccessesPerUnitOfWork = 50;
  Run.Steps += Accesses / format::AccessesPerStep;
  Work += Accesses / AccessesPerUnitOfWork;
  spend(Who, Accesses / AccessesPerNanosecond);
}

bool Execution::countClockRead(Task &Who) {
  // Programs divide by the microseconds between two readings. So the first
  // readings of a run are a microsecond apart, which adds a millisecond at
  // most.
  constexpr uint64_t SlowReads = 1000;
  uint64_t Cost = ++ClockReads <= SlowReads ? Microsecond : CostOfClockRead;
  workUntil(Who, min(Clock.now() + Cost, WorkCeiling));
  spend(Who, Cost);
  ClockWasRead = true;
  ++Who.Schedule.AllClockReads;
  noteTimeObserved();

  setFlag(format::RunSummary::ReadClock);

  // A loop may compute for long between two readings, in registers, where that
  // takes no virtual time. So a reading counts for as much as several steps.
  constexpr unsigned StepsPerRead = 16, ReadsOfAPoller = 16;
  Work += StepsPerRead;
  if (++Who.Schedule.ClockReads <= ReadsOfAPoller)
    return false;
  Run.Steps += StepsPerRead - 1;
  return true;
}

void Execution::noteTimeObserved() {
  if (HasHurried)
    setFlag(format::RunSummary::Hurried);
}

/// How much work tasks may do before the clock is hurried. From then on, their
/// busy time grows by a factor of about e with each further such amount.
uint64_t Execution::patience(const NextDeadline &Due, bool AllSpin) const {
  // A timeout that expires usually means that something went wrong, so it gets
  // this much even in a search that is in a hurry.
  constexpr uint64_t LeastForTimeout = 1 << 15;
  // Tasks that spin seldom get anywhere however long they are given.
  constexpr uint64_t SpinDiscount = 64, MostForSpinning = 1 << 20;
  if (Due.IsTimeout && !(AllSpin && ClockWasRead))
    return max(BusySteps, LeastForTimeout);
  return max<uint64_t>(
      AllSpin ? min(BusySteps / SpinDiscount, MostForSpinning) : BusySteps, 1);
}

/// How far to move the clock, beyond what work has moved it since LastHurry.
/// For the first patience() units of work, that is nothing.
uint64_t Execution::hurriedStride(const NextDeadline &Due, bool AllSpin) const {
  // A loop that only watches the clock should overshoot its own wait by little.
  constexpr uint64_t OvershootOfPoller = 16, LongestStride = 60 * Second;
  bool Polls = AllSpin && ClockWasRead;
  Moment Now = thisMoment(), Start = Polls ? SpinStart : LastIdle;
  uint64_t Patience = patience(Due, AllSpin);
  if (Now.Work - Start.Work < Patience)
    return 0;
  // The clock stands still while a delayed task catches up, so work counts too.
  uint64_t Busy =
      max(Now.Time - Start.Time, (Now.Work - Start.Work) * CostOfAccess);
  double Share = static_cast<double>(Now.Work - LastHurry.Work) /
                 static_cast<double>(Patience);
  uint64_t Wanted =
      min(static_cast<uint64_t>(static_cast<double>(Busy) * min(Share, 1.0)),
          Polls ? Busy / OvershootOfPoller : Busy);
  return min(Wanted - min(Wanted, Now.Time - LastHurry.Time), LongestStride);
}

/// Asking takes system calls, so an answer stands until the kernel may have
/// changed.
bool Execution::outsideSetsPace() {
  if (PaceAskedAt != KernelChanges)
    OutsideSetsPace = World.setsPace(Run);
  PaceAskedAt = KernelChanges;
  return OutsideSetsPace;
}

/// Makes the work since the last call take longer, as on a slower processor.
void Execution::hurryClock(bool AllSpin) {
  NextDeadline Due = nextDeadlineWhileBusy(/*WithProcessorLimits=*/true);
  if (Due.Time == Never && !ClockWasRead)
    return;
  // For a task that has had no turn meanwhile, the stride would be a delay. One
  // that still spins is taken to have gone on doing so.
  if (MaxDelay != Never)
    for (Task *Each : Run.Tasks)
      if (Each->Schedule.LastTurn < StepsAtLastHurry &&
          !(AllSpin && Run.isSpinning(*Each)) && isRunnable(*Each))
        return;

  uint64_t Stride =
      min(hurriedStride(Due, AllSpin), Due.Time - min(Due.Time, Clock.now()));
  if (Stride > 0 && AllSpin && outsideSetsPace())
    Stride = awaitOutside(Stride);
  else
    HasHurried |= Stride > 0;
  if (Stride > 0) {
    for (Task *Each : Run.Tasks)
      Each->Schedule.OwnTime += Stride;
    chargeRunnableTasks(Stride);
    Clock.advanceTo(Clock.now() + Stride);
    endDueWaits();
  }
  ClockWasRead = false;
  LastHurry = thisMoment();
  StepsAtLastHurry = Run.Steps + 1;
}

} // namespace impact::rt

#include "engine/Choice.h"

#include "engine/Outside.h"
#include "engine/Scheduler.h"
#include "engine/Spin.h"
#include "engine/Stuck.h"
#include "engine/Time.h"
#include "model/options/Options.h"
#include "observe/report/Report.h"
#include "policy/Holds.h"
#include "policy/Pickers.h"
#include "policy/Script.h"

namespace impact::rt {
namespace {

// All in units of work(), about one scheduling point.
constexpr uint64_t ReviewInterval = 1000;
/// Long enough for a priority scheduler to finish a small test undisturbed.
constexpr uint64_t LongestStarvation = 5000;
constexpr uint64_t LongestHold = 20000;
constexpr uint64_t CycleCheckInterval = 100000;
/// A loop that only reads may still be finite, so it gets this long before a
/// hold gives way or a sleep ends.
constexpr uint64_t SpinsBeforeGivingWay = 200;
/// The most by which the clock moves at once for a thread that watches it.
constexpr uint64_t LongestStride = 60 * Second;

Vector<Contender *> Candidates;
Contender *Favoured;
uint64_t FavouredSince;
uint64_t NextReview, NextCycleCheck, WorkAtKernelCheck, EffortAtTimeJump;
/// Turns of spinning threads since anything else happened.
uint64_t IdleSpins, IdleAsOf, IdleClockAdvance;
bool ClockWasRead;
uint64_t ScriptPatience, PatienceAsOf;

bool canMove(Contender &Who) {
  return !isHeld(Who) && isEnabled(Who) &&
         consultScript(*Who.Self) == ScriptVerdict::Free;
}

void jumpTo(const NextDeadline &Due) {
  passDeadline(Due);
  EffortAtTimeJump = effort();
  IdleSpins = 0;
}

void checkForCycle() {
  Vector<Thread *> Blocked;
  for (Contender *Who : Contenders)
    if (!isEnabled(*Who) && Who->Awaited.Deadline == Never &&
        !(Who->Awaited.Flags & Wait::Cancellable && Who->CancelRequested))
      Blocked.push(Who->Self);
  keepCircularWaiters(Blocked);
  if (!Blocked.empty()) {
    reportDeadlock(Blocked);
    dieOfFinding();
  }
  Blocked.release();
}

void checkForLivelock(const NextDeadline &Due, bool ChooserHasEnded) {
  if (staleWork() < Options.LivelockSteps)
    return;
  // A thread that is not itself polling will wake some day.
  bool MayEnd = outsideMayWake(Contenders.size() + ChooserHasEnded) ||
                hasChildProcesses();
  for (Contender *Who : Contenders)
    MayEnd |= Due.Time != Never && Who->IsWaiting &&
              Who->Awaited.Deadline != Never && !isSpinning(*Who);
  if (!MayEnd)
    reportLivelock();
  noteProgress();
}

/// A busy thread reads the clock, so it may be working until some time.
void advanceClockForWorker(const NextDeadline &Due) {
  uint64_t Stride =
      Due.NearsTimeout && Due.Time != Never ? 0 : ReviewInterval * Microsecond;
  if (effort() - EffortAtTimeJump > Options.BusySteps)
    Stride = min(max(Stride, virtualBusyTime() / 64), LongestStride);
  moveClockTo(min(virtualNow() + Stride, Due.Time));
}

/// Keeps a run fair and time moving while some thread is always busy.
void review(Contender *Current) {
  NextReview = work() + ReviewInterval;
  noteKernelChange();
  if (work() > LongestHold)
    breakHoldsOlderThan(work() - LongestHold);
  if (work() >= NextCycleCheck) {
    NextCycleCheck = work() + CycleCheckInterval;
    checkForCycle();
  }

  NextDeadline Due = nextDeadline();
  if (isOverdue(Due)) {
    losePatience(Due);
    jumpTo(Due);
  } else if (ClockWasRead && effort() - EffortAtTimeJump > LongestHold) {
    advanceClockForWorker(Due);
  }
  ClockWasRead = false;

  Contender *Starved = nullptr;
  for (Contender *Who : Contenders)
    if (work() - Who->LastTurn > LongestStarvation && canMove(*Who) &&
        (!Starved || Who->LastTurn < Starved->LastTurn))
      Starved = Who;
  Favoured = nullptr;
  if (Starved) {
    favour(*Starved);
    if (Current)
      demote(*Current);
  }
}

/// Spinning threads take turns; a switch costs far more than a spin, so the
/// turns grow as hope fades.
Contender *nextSpinner(Contender *Current) {
  uint64_t TurnLength = IdleSpins < SpinsBeforeGivingWay ? 8 : 512;
  Action Next = Current ? Current->Self->Next.What : Action::Yield;
  bool GivesWay = Next == Action::Yield && IdleSpins < ReviewInterval;
  if (Current && !GivesWay && (IdleSpins + 1) % TurnLength != 0 &&
      canMove(*Current))
    return Current;
  Contender *Longest = nullptr;
  for (Contender *Who : Contenders)
    if (canMove(*Who) && (!Longest || Who->LastTurn < Longest->LastTurn))
      Longest = Who;
  return Longest;
}

Contender *unblockScript() {
  if (exchange(PatienceAsOf, scriptStepsDone()) != scriptStepsDone())
    ScriptPatience = 0;
  // A sleeper with no steps left cannot help, and would only wake too early.
  bool SleeperHasSteps = false;
  for (Contender *Who : Contenders)
    SleeperHasSteps |= Who->IsWaiting && Who->isAsleep() &&
                       consultScript(*Who->Self) != ScriptVerdict::Deferred;
  bool OthersMayYetAct =
      SleeperHasSteps && nextDeadline().Sleeper && ScriptPatience < Second;
  if (OthersMayYetAct) {
    ScriptPatience += Millisecond;
    jumpTo(nextDeadline());
    return nullptr;
  }
  if (outsideSetsPace() && ScriptPatience < 2 * Second) {
    ScriptPatience += waitForOutside(Millisecond);
    return nullptr;
  }
  for (Contender *Who : Contenders)
    if (consultScript(*Who->Self) == ScriptVerdict::Deferred &&
        isEnabled(*Who) && !isSpinning(*Who) && !isHeld(*Who) &&
        scriptHasStepsLeft())
      return Who;
  abandonScript();
  return nullptr;
}

/// Returns whether a loop that polls the clock has been given a later time.
bool advanceClockForPoller(const NextDeadline &Due) {
  if (!exchange(ClockWasRead, false))
    return false;
  // In proportion to the wait so far, so that it overshoots by little.
  uint64_t Stride = min(max(IdleClockAdvance / 16, Microsecond), LongestStride);
  IdleClockAdvance += Stride;
  if (outsideSetsPace())
    Stride = waitForOutside(Stride);
  moveClockTo(min(virtualNow() + Stride, Due.Time));
  return true;
}

/// No thread is eligible. Returns one to run all the same, or null after a
/// change that may have made one eligible.
Contender *giveWay(Contender *Current) {
  if (exchange(IdleAsOf, Progress) != Progress)
    IdleSpins = IdleClockAdvance = 0;
  Contender *Spinner = nextSpinner(Current);
  if (Spinner && ++IdleSpins < SpinsBeforeGivingWay)
    return Spinner;
  if ((!Spinner || IdleSpins % SpinsBeforeGivingWay == 0) &&
      exchange(WorkAtKernelCheck, work()) != work()) {
    noteKernelChange();
    return nullptr;
  }

  NextDeadline Due = nextDeadline();
  if (const Contender *Freed = breakOneHold(Due.Sleeper)) {
    // One that is held in every round of its spin must not stop the clock.
    if (!isSpinning(*Freed))
      IdleSpins = 0;
    return nullptr;
  }
  if (followsScript())
    return unblockScript();
  checkForLivelock(Due, !Current);
  if (Spinner) {
    bool ClockMoved = advanceClockForPoller(Due);
    if (Due.Time == Never || (ClockMoved ? virtualNow() < Due.Time
                                         : outlastsSpinning(Due, IdleSpins)))
      return Spinner;
    losePatience(Due);
  }

  if (Due.Time != Never) {
    if (Due.Time > virtualNow() && outsideSetsPace())
      moveClockTo(virtualNow() + waitForOutside(Due.Time - virtualNow()));
    else
      jumpTo(Due);
    return Due.Time > virtualNow() ? Spinner : nullptr;
  }
  if (!outsideMayWake(Contenders.size() + !Current)) {
    reportDeadlock(liveThreads());
    dieOfFinding();
  }
  checkForCycle();
  moveClockTo(virtualNow() + waitForOutside(Millisecond));
  return nullptr;
}

} // namespace

void startChoice() {
  Favoured = nullptr;
  NextReview = ReviewInterval;
  NextCycleCheck = CycleCheckInterval;
  WorkAtKernelCheck = Never;
  EffortAtTimeJump = ScriptPatience = 0;
  ClockWasRead = false;
}

void noteClockRead() { ClockWasRead = true; }

void favour(Contender &Who) {
  Favoured = &Who;
  FavouredSince = work();
}

void forgetFavour(const Contender &Who) {
  if (Favoured == &Who)
    Favoured = nullptr;
}

bool isEligible(Contender &Who) {
  if (loadRelaxed(Who.HasSignals))
    return true;
  if (isHeld(Who) || !isEnabled(Who))
    return false;
  ScriptVerdict Verdict = consultScript(*Who.Self);
  return Verdict == ScriptVerdict::Go ||
         (Verdict == ScriptVerdict::Free && (!isSpinning(Who) || Who.Expired));
}

Contender &chooseNext(Contender *Current, bool AvoidCurrent) {
  if (work() >= NextReview)
    review(Current);
  bool Keep = Current && pickerKeeps(*Current) && !AvoidCurrent;
  for (;;) {
    while (Thread *Stranger = takeStranger())
      admit(*Stranger);
    if (Favoured && isEligible(*Favoured) &&
        !(AvoidCurrent && Favoured == Current))
      return *Favoured;
    // One that could not start at once keeps its claim until it has run.
    if (Favoured && Favoured->LastTurn > FavouredSince)
      Favoured = nullptr;
    if (Keep && isEligible(*Current))
      return *Current;

    Candidates.clear();
    for (Contender *Who : Contenders)
      if (isEligible(*Who))
        Candidates.push(Who);
    if (AvoidCurrent && Candidates.size() > 1)
      Candidates.eraseValue(Current);
    Contender *Chosen =
        Candidates.empty() ? giveWay(Current) : &pickAmong(Candidates);
    if (Chosen) {
      if (Evidence->Run.Flags & format::RunSummary::WaitingOutside)
        setRunFlag(format::RunSummary::WaitingOutside, false);
      return *Chosen;
    }
    Keep = false;
  }
}

} // namespace impact::rt

#include "engine/Scheduler.h"

#include "engine/Choice.h"
#include "engine/Signals.h"
#include "engine/Spin.h"
#include "engine/Time.h"
#include "engine/Turn.h"
#include "model/options/Options.h"
#include "policy/Holds.h"
#include "policy/Pickers.h"
#include "policy/Script.h"

#include <pthread.h>

namespace impact::rt {
namespace {

uint64_t Work, UnseenEffort;

bool cancellationIsEnabled() {
  int State = 0;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &State);
  pthread_setcancelstate(State, nullptr);
  return State == PTHREAD_CANCEL_ENABLE;
}

/// Decides whether the wait may end while other threads can still run.
void allowEarlyEnd(Contender &Who) {
  Thread &Self = *Who.Self;
  bool IsTimed = Who.Awaited.Deadline != Never;
  bool MayBeSpurious = Who.Awaited.Flags & Wait::MayEndSpuriously;
  bool TimesOut = false, IsSpurious = false;
  if (const format::ScriptStep *Step = scriptedStep(Self)) {
    TimesOut = IsTimed && Step->Flags & Event::Failed;
    IsSpurious = MayBeSpurious && Step->Flags & Event::Spurious;
  } else {
    TimesOut = IsTimed && Self.Chance.perThousand(Options.EarlyTimeouts);
    IsSpurious =
        MayBeSpurious && Self.Chance.perThousand(Options.SpuriousWakeups);
  }
  Who.MayEndEarly = TimesOut || IsSpurious;
  Who.EarlyEnd = TimesOut ? WaitResult::TimedOut : WaitResult::Spurious;
}

void beginWait(Contender &Who, const Wait *Until) {
  Who.IsWaiting = Until;
  Who.CancelEnabled = (Who.Self->CancelsAnywhere ||
                       (Until && Until->Flags & Wait::Cancellable)) &&
                      cancellationIsEnabled();
  if (!Until)
    return;
  Who.Awaited = *Until;
  Who.Expired = Until->Deadline <= virtualNow();
  Who.WaitLength = Until->Deadline - min(Until->Deadline, virtualNow());
  Who.WaitingSince = effort();
  Who.KernelSaidOver = false;
  Who.AskedAt = 0;
  allowEarlyEnd(Who);
  // Asked by the thread itself first: see isEnabled().
  isEnabled(Who);
}

void passTurn(Contender &Who, bool AvoidSelf) {
  // Before the choice, which may wait for the outside until the driver asks.
  format::ThreadRecord &Record = Who.Self->record();
  Record.Where = Who.Self->Next.Where;
  Contender &Next = chooseNext(&Who, AvoidSelf);
  Next.LastTurn = Work;
  if (&Next == &Who)
    return;
  if (!isEnabled(Who))
    Record.State = format::ThreadRecord::Blocked;
  handTurnTo(Next);
  park(Who);
  Record.State = format::ThreadRecord::Running;
}

/// Returns whether a handler has interrupted the wait.
bool runHandlers(Thread &Self, const Wait *Until) {
  Operation Interrupted = Self.Next;
  bool WasPending = Self.Pending;
  ContenderOf[Self].IsWaiting = false;
  Delivery Done = deliverSignals(Self);
  Self.Next = Interrupted;
  Self.Pending = WasPending;
  return Until && Until->Flags & Wait::Interruptible && Done.HandlerRan &&
         !(Until->Flags & Wait::Restartable && Done.Restart) &&
         !(Until->IsOver && Until->IsOver(*Until));
}

/// Returns false if the wait has turned out not to be over.
bool outcomeOf(Contender &Who, WaitResult &Result) {
  const Wait &Until = Who.Awaited;
  bool IsOver = !Who.IsWaiting || (Until.IsOver && Until.IsOver(Until));
  // A thread that was signalled takes the signal rather than lose it.
  if (isCancelledNow(Who) &&
      !(IsOver && Who.IsWaiting && Until.Flags & Wait::MayEndSpuriously))
    Result = WaitResult::Cancelled;
  else if (IsOver)
    Result = WaitResult::Ready;
  else if (Who.Expired)
    Result = WaitResult::TimedOut;
  else if (Who.MayEndEarly)
    Result = Who.EarlyEnd;
  else
    return false;
  if (Result == WaitResult::TimedOut)
    moveClockTo(Until.Deadline);
  return true;
}

} // namespace

uint64_t work() { return Work; }
uint64_t effort() { return Work + UnseenEffort; }

void addWork(uint64_t Amount) {
  constexpr uint64_t CostOfAccesses = 20;
  Work += Amount;
  UnseenEffort += CostOfAccesses * Amount;
}

void startScheduler() {
  Work = UnseenEffort = 0;
  startTime();
  startHolds();
  startScript();
  if (!Serial)
    return;
  ContenderOf.start();
  startTurns();
  startPicker();
  startChoice();
  startSpinWatch();
  startSignals();
}

void leavePlan() {
  startHolds();
  startScript();
}

void admit(Thread &Newcomer) {
  Contender &Who = ContenderOf[Newcomer];
  // A stranger is parked on the word already; a thread that has ended left it
  // 0.
  Who = {};
  Who.Self = &Newcomer;
  Who.LastTurn = Work;
  Contenders.push(&Who);
  admitToPicker(Who);
  admitToHolds(Who);
  noteProgress();
}

void awaitFirstTurn(Thread &Self) { park(ContenderOf[Self]); }

void withdraw(Thread &Gone) {
  Contenders.eraseValue(&ContenderOf[Gone]);
  forgetFavour(ContenderOf[Gone]);
  noteProgress();
}

void retire() {
  if (Contenders.empty())
    return;
  Contender &Next = chooseNext(nullptr, false);
  Next.LastTurn = Work;
  handLastTurnTo(Next);
}

WaitResult waitUnseen(Thread &Self, const Wait *Until, bool AvoidSelf) {
  Contender &Who = ContenderOf[Self];
  heartbeat();
  for (;;) {
    beginWait(Who, Until);
    passTurn(Who, AvoidSelf);
    WaitResult Result = WaitResult::Interrupted;
    if (loadAcquire(Who.HasSignals) ? runHandlers(Self, Until)
                                    : outcomeOf(Who, Result)) {
      Who.IsWaiting = Who.Expired = false;
      return Result;
    }
  }
}

WaitResult schedulePoint(Thread &Self, const Wait *Until) {
  Contender &Who = ContenderOf[Self];
  Who.LastTurn = ++Work;
  ++Evidence->Run.Steps;
  if (noteVisit(Who))
    Self.Next.Flags |= Event::Spinning;
  arriveAtHolds(Who);
  if (followsScript())
    arriveInScript(Self, Self.Next);
  // The picker has just chosen a starting thread; twice would halve its odds.
  if (Self.Next.What == Action::Start && !Who.HasSignals && isEligible(Who))
    return WaitResult::Ready;
  // Parked with a lock of glibc's, it would wedge the next thread to need it.
  bool KeepsTurn = Self.Next.KeepsTurn || Self.StreamLocks > 0 ||
                   detail(Self.Next.Where).UnderLibraryLock;
  if (KeepsTurn && !isSpinning(Who) &&
      (!Until || (Until->IsOver && Until->IsOver(*Until)))) {
    heartbeat();
    return WaitResult::Ready;
  }
  return waitUnseen(Self, Until);
}

} // namespace impact::rt

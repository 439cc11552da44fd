#include "engine/execution/Execution.h"

#include "engine/execution/WaitQueue.h"

namespace impact::rt {

static bool mustActOnCancellation(const Task &Who) {
  const TaskSchedule &Own = Who.Schedule;
  return Own.CancelRequested && Own.CancelEnabled &&
         (Who.CancelsAnywhere || Own.Waiting.has(Wait::Cancellable));
}

Execution::Execution(Policy *Chooser, Outside &World, const OptionSet &Given,
                     SharedArray<format::ChoiceRecord> Record,
                     format::RunSummary &Summary)
    : Chooser(*Chooser), World(World), MaxDelay(Given.effectiveMaxDelay()),
      BusySteps(Given.BusySteps), LivelockSteps(Given.LivelockSteps),
      Record(Record), Summary(&Summary),
      DelayLeft(MaxDelay > Never / FullDelays ? Never : FullDelays * MaxDelay) {
}

Execution::~Execution() {
  delete &Chooser;

  Clock.disarmAll();
}

void Execution::leavePlan(format::RunSummary &Later) {
  Chooser.leavePlan();
  Record = {};
  Summary = &Later;
}

/// Other threads may set other flags of the summary at any time.
void Execution::setFlag(uint32_t Flag) {
  if (!(loadRelaxed(Summary->Flags) & Flag))
    __atomic_fetch_or(&Summary->Flags, Flag, __ATOMIC_RELAXED);
}

// The choice point.

/// Every open decision of a run passes through here.
Answer Execution::ask(const Choice &Open) {
  Answer Given = Chooser.choose(Open);
  Record.push(
      {Open.Kind, Given.What, Given.Age, Given.Who ? Given.Who->Index + 1 : 0});
  return Given;
}

Answer Execution::askAbout(ChoiceKind Kind, Task &Who) {
  Task *Only = &Who;
  auto Always = [](Task &) { return Offer::Yes; };
  return ask({Kind, Run, &Who, {&Only, 1}, Always});
}

uint8_t Execution::chooseAge(Task &Who) {
  uint8_t Age = askAbout(ChoiceKind::StoreToRead, Who).Age;
  return format::offersAge(Who.Next.Offers, Age) ? Age : 0;
}

// Tasks and their waits.

IMPACT_NOINLINE void Execution::admit(Task &Newcomer) {
  // A signal may have come for it while it was starting.
  Newcomer.Schedule = {.LastTurn = Run.Steps,
                       .OwnTime = Clock.now(),
                       .ProcessorTime = Newcomer.Schedule.ProcessorTime,
                       .HasSignals = loadRelaxed(Newcomer.Schedule.HasSignals)};
  Run.Tasks.push(&Newcomer);
  if (Run.Tasks.size() == 1) {
    LastIdle = LastHurry = thisMoment();
    limitWork();
  }
  Spins.admit(Newcomer);
  Chooser.admitted(Newcomer);
  noteProgress();
}

void Execution::withdraw(Task &Gone) {
  Run.Tasks.eraseValue(&Gone);
  Clock.disarmAllOn(Gone.Schedule.ProcessorTime);
  Chooser.withdrawn(Gone);
  noteProgress();
}

__attribute__((flatten)) void Execution::countArrival(Task &Who) {
  Who.Schedule.LastTurn = ++Run.Steps;
  countStep(Who);
  bool IsSpinning = Spins.noteVisit(Run, Who);
  Who.Schedule.SpinningAt = IsSpinning ? Run.Progress : 0;
  if (IsSpinning) {
    Who.Next.Flags |= Event::Spinning;
    Run.LatestSpinAt = Run.Progress;
    KeptUntil = KeepsSpinner ? KeptUntil : 0;
    Run.IdleSpins += keepsTurn();
  }
}

void Execution::arrive(Task &Who) {
  KeptUntil = 0;
  countArrival(Who);
  Chooser.arrived(Run, Who);
}

bool Execution::goesOnFromStart(Task &Who) {
  return !loadRelaxed(Who.Schedule.HasSignals) &&
         askYesOrNo(ChoiceKind::GoOnFromStart, Who);
}

void Execution::beginWait(Task &Who, const Wait *Until) {
  WaitState &Waiting = Who.Schedule.Waiting;
  if (!Until) {
    Waiting.IsWaiting = Waiting.Expired = false;
    return;
  }
  Waiting = {.IsWaiting = true,
             .Expired = Until->Deadline <= Clock.now(),
             .Until = *Until};
  if (Waiting.hasDeadline())
    setFlag(format::RunSummary::HadDeadline);
  if (Waiting.has(Wait::MayEndSpuriously))
    setFlag(format::RunSummary::HadConditionWait);
  bool TimesOut =
      Waiting.hasDeadline() && askYesOrNo(ChoiceKind::EarlyTimeout, Who);
  bool IsSpurious = Waiting.has(Wait::MayEndSpuriously) &&
                    askYesOrNo(ChoiceKind::SpuriousWakeup, Who);
  Waiting.MayEndEarly = TimesOut || IsSpurious;
  Waiting.EarlyEnd = TimesOut ? WaitResult::TimedOut : WaitResult::Spurious;
  // The task's own thread asks the kernel first, since a wait may be for a
  // signal that no other thread can see.
  if (!canRun(Who))
    Who.Schedule.OwnTime = Clock.now();
}

bool Execution::canRun(Task &Who) {
  WaitState &Waiting = Who.Schedule.Waiting;
  if (!Waiting.IsWaiting || Waiting.Expired || mustActOnCancellation(Who))
    return true;
  if (Waiting.isSleep())
    return false;
  if (!Waiting.has(Wait::AsksKernel))
    return Waiting.Until.IsOver(Waiting.Until);
  // A yes stands until the task itself checks again, in endWait().
  if (!Waiting.KernelSaidOver && Waiting.AskedAt != KernelChanges) {
    Waiting.AskedAt = KernelChanges;
    Waiting.KernelSaidOver = Waiting.Until.IsOver(Waiting.Until);
  }
  return Waiting.KernelSaidOver;
}

bool Execution::mayEndEarly(const WaitState &Waiting) {
  return IMPACT_UNLIKELY(Waiting.MayEndEarly) &&
         (Waiting.EarlyEnd == WaitResult::Spurious ||
          mayJumpTo(Waiting.Until.Deadline));
}

bool Execution::isEnabled(Task &Who) {
  return canRun(Who) || mayEndEarly(Who.Schedule.Waiting);
}

bool Execution::endWait(Task &Who, WaitResult &Result) {
  WaitState &Waiting = Who.Schedule.Waiting;
  const Wait &Until = Waiting.Until;
  bool IsOver = !Waiting.IsWaiting || (Until.IsOver && Until.IsOver(Until));
  // A waiter that was both signalled and cancelled takes the signal, which
  // would otherwise be lost to the other waiters.
  if (mustActOnCancellation(Who) &&
      !(IsOver && Waiting.has(Wait::MayEndSpuriously)))
    Result = WaitResult::Cancelled;
  else if (IsOver)
    Result = WaitResult::Ready;
  else if (Waiting.Expired)
    Result = WaitResult::TimedOut;
  else if (mayEndEarly(Waiting))
    Result = Waiting.EarlyEnd;
  else
    return false;
  if (Result == WaitResult::TimedOut && !Waiting.Expired)
    jumpOverRunnableTasks(Until.Deadline);
  Waiting.IsWaiting = Waiting.Expired = false;
  return true;
}

void Execution::complete(Task &Who, const Operation &Done) {
  if (Done.Changed)
    noteProgress();
  if (Done.IsPoint)
    Chooser.completed(Run, Who, Done);
}

unsigned Execution::wake(Task &Who, const Operation &Signal, unsigned Count,
                         uint32_t Bits) {
  WaitQueue &Queue = Signal.Sync->Queue;
  bool WakesAll = Count >= Queue.Sleepers;
  auto Always = [](Task &) { return Offer::Yes; };
  unsigned Woken = 0;
  for (; Woken < Count; ++Woken) {
    Waiters.clear();
    for (Waiter *Each = Queue.First; Each && !(WakesAll && !Waiters.empty());
         Each = Each->Next)
      if (Each->Bits & Bits)
        Waiters.push(Each->Who);
    if (Waiters.empty())
      break;
    Task *Picked =
        WakesAll
            ? nullptr
            : ask({ChoiceKind::WaiterToWake, Run, &Who, Waiters, Always}).Who;
    // A signal must wake somebody, whatever the policy says.
    Picked = Picked ? Picked : Waiters[0];
    Waiter *Sleeper = Queue.First;
    while (Sleeper->Who != Picked || !(Sleeper->Bits & Bits))
      Sleeper = Sleeper->Next;
    Sleeper->leave();
    Sleeper->Cause = {Who.Index, Signal.Where};
    Sleeper->CausePosition = Signal.Position;
    noteProgress();
  }
  return Woken;
}

bool Execution::postponesSignal(Task &Who, bool (*Release)(Task &)) {
  if (askYesOrNo(ChoiceKind::SignalTaker, Who))
    return false;
  ReleaseSignal = Release;
  return true;
}

IMPACT_NOINLINE void Execution::offerPostponedSignal(Task *Current) {
  auto IsFree = [](Task &Each) {
    return loadRelaxed(Each.Schedule.HasSignals) ? Offer::No : Offer::Yes;
  };
  if (Task *Taker =
          ask({ChoiceKind::SignalTaker, Run, Current, Run.Tasks, IsFree}).Who;
      Taker && !ReleaseSignal(*Taker))
    ReleaseSignal = nullptr;
}

// Who runs next.

IMPACT_INLINE Offer Execution::offerOf(Task &Who) {
  if (loadRelaxed(Who.Schedule.HasSignals) &&
      !Who.Schedule.Waiting.has(Wait::Unseen))
    return Offer::Due;
  return isEnabled(Who) ? Offer::Yes : Offer::No;
}

IMPACT_INLINE Task *Execution::askNextTask(Task *Current, bool Yields,
                                           bool IsRepeat, bool IsReview) {
  auto Enabled = [&](Task &Each) { return offerOf(Each); };
  Choice Open{ChoiceKind::NextTask,
              Run,
              Current,
              Run.Tasks,
              Enabled,
              IsRepeat,
              IsReview};
  if (IMPACT_UNLIKELY(Yields)) {
    auto Others = [&](Task &Each) {
      return &Each == Current ? Offer::No : offerOf(Each);
    };
    if (Task *Picked = ask(Open.withOffers(Others)).Who)
      return Picked;
    Open.IsRepeat = true;
    Open.IsReview = false;
  }
  return ask(Open).Who;
}

/// A run in which some task is always busy never stalls. This does what a stall
/// would: it looks at the kernel, for a deadlock and at the clock.
IMPACT_NOINLINE void Execution::review() {
  NextReview = Work + ReviewInterval;
  noteKernelChange();
  if (Work >= NextCycleCheck) {
    NextCycleCheck = Work + CycleCheckInterval;
    if (findWaitCycle())
      return;
  }
  endDueWaits();
  hurryClock(/*AllSpin=*/false);
}

Task *Execution::next(Task *Current, bool Yields) {
  bool IsReview = Work >= NextReview;
  if (IsReview)
    review();
  if (IMPACT_UNLIKELY(!Clock.timers().empty()) && Current)
    offerEarlyTimer(*Current);
  for (bool IsRepeat = false; Verdict == Stuck::No; IsRepeat = true) {
    while (Task *Adopted = World.takeAdoptedTask())
      admit(*Adopted);
    if (IMPACT_UNLIKELY(ReleaseSignal))
      offerPostponedSignal(Current);
    LatestJump = 0;
    Task *Picked =
        askNextTask(Current, Yields, IsRepeat, IsReview && !IsRepeat);
    if (!Picked)
      Picked = resolveStall(Current);
    if (Picked) {
      Picked->Schedule.LastTurn = Run.Steps;
      KeptUntil = Run.Steps + min(Chooser.stepsLeftInSlice(Run),
                                  NextReview - min(NextReview, Work));
      KeepsSpinner = Run.isSpinning(*Picked);
      return Picked;
    }
  }
  return nullptr;
}

} // namespace impact::rt

#include "engine/serial/SerialEngine.h"

#include "engine/Events.h"
#include "engine/execution/WaitQueue.h"
#include "engine/noise/Disturbers.h"
#include "engine/serial/Hangs.h"
#include "engine/serial/InputLog.h"
#include "engine/serial/TurnPolicy.h"
#include "model/order/HappensBefore.h"
#include "observe/Trace.h"
#include "policy/PlannedPolicy.h"

namespace impact::rt {

void SerialEngine::configure(RunSettings &Wanted) {
  Wanted.KeepsTimes = Wanted.AvoidsFastPaths = Wanted.WatchesEveryAccess = true;
  Wanted.SchedulesEvents = Wanted.SeedRepeatsRun = Wanted.DetectsChanges = true;
  Wanted.TracksRelaxedOrder = Options.Detect.Race;
  Wanted.TasksTakeTurns = true;
  Wanted.FavoursSpeed = false;
  Wanted.VisitsAsPoint = 32;
  // A run is short: it seldom uses a page again, and can afford more
  // quarantine.
  Wanted.FewestPagesToDiscard = 8;
  Wanted.QuarantineBytesPerBlock = 1 << 20;
  Tasks.shareContextCache(true);
}

void SerialEngine::start(const PlanView &Plan) {
  VirtualClock Earlier;
  if (exchange(HasStarted, true)) {
    Earlier.continueFrom(Run->clock());
    Run.destroy();
  }
  Policy *Chooser = makePolicy(Options, Plan, World);
  if (Driver.has(&format::RunSetup::HasClient))
    Chooser = new TurnPolicy(Chooser);
  // The choices are kept whenever the trace is, and to the same limit.
  Run.construct(
      Chooser, World, Options,
      RunTrace.Choices.limitedTo(Settings.Searching ? Options.MaxEvents : 0),
      *RunTrace.Summary);
  Run->clock().continueFrom(Earlier);
  Settings.ModelsMemory = Options.Memory != MemoryModel::Sc;
  __impact_watches = (Settings.ModelsMemory ? format::WatchesCalls : 0) |
                     (Plan.Enumeration.Setup ? format::WatchesLoops : 0);
  if (Settings.ModelsMemory && !Settings.TracksOrder)
    startOrder();
  Memory.start(Options.Memory, *Run);
  Strengthened.read(Options.Strengthen);
  Slice = {};
  // An observer of every access must not miss one.
  Skim.start(Options.Skim && !Settings.ObservesEveryEvent, Plan.RacySites);
  // Noise acts at every step, and so may a stale read or a debugger.
  Settings.SkimsSteps = Skim.isOn() && Driver.StopAt.Where == 0 &&
                        !Disturbers.wants(Interest::FastPath) &&
                        !(Settings.ModelsMemory && Options.WeakReads > 0);
  TurnKeeper.start();
  if (Options.ExpectsLostTurns)
    Watcher.bePrompt();
  if (Driver.isOtherProcess())
    World.noteParent();
}

void SerialEngine::forked() {
  Run->leavePlan(*RunTrace.Summary);
  // The child inherits no timers, no pending signals and no processor time.
  Run->clock().disarmAll();
  Run->clock().processorTime() = CurrentTask->Schedule.ProcessorTime = 0;
  CurrentTask->Thread->Signals.clear();
  Postponed.clear();
  Memory.arriveAll();
  World.noteParent();
  // A thread that the child does not have may have been about to take the turn.
  CurrentTask->RegainTurn = nullptr;
  IsWatching = false;
  TakingTurn.reset();
  TheCarrier.forked();
  TurnKeeper.stopCarrier();
  Pool.forked();
}

void SerialEngine::admit(Task &Newcomer) {
  Run->admit(Newcomer);
  Memory.admit(Newcomer);
}

void SerialEngine::withdraw(Task &Gone) {
  if (TurnKeeper.holder() == &Gone)
    TurnKeeper.setHolder(nullptr);
  Run->withdraw(Gone);
  // The record of an ordinary thread may be reused before it has retired.
  if (!CurrentTask && !Gone.Thread->Pooled.Handle)
    TheCarrier.goHome();
  // If the calling thread has just ended, another must take what was sent to
  // the whole process.
  for (siginfo_t Signal; !CurrentTask && Gone.Thread->Signals.pop(Signal);)
    if (Signal.si_code != SI_TKILL)
      sendProcessSignal(Signal);
}

// Passing the turn.

IMPACT_INLINE Task &SerialEngine::nextTask(Task *Current, bool Yields) {
  Task *Next = Run->next(Current, Yields);
  if (IMPACT_UNLIKELY(!Next))
    dieOfBeingStuck(*Run);
  if (RunTrace.Summary->Flags & format::RunSummary::WaitingOutside)
    RunTrace.setFlag(format::RunSummary::WaitingOutside, false);
  storeRelaxed(TaskCount, Run->state().Tasks.size());
  return *Next;
}

IMPACT_INLINE void SerialEngine::passTurn(Task &Self, bool Yields) {
  // Written first, since the choice may wait for the outside until the driver
  // ends the run and reads this.
  format::ThreadRecord &Record = recordOf(Self);
  Record.Where = Self.Next.Where;
  Task &Next = nextTask(&Self, Yields);
  if (&Next == &Self)
    return;
  if (!Run->canRun(Self))
    Record.State = format::ThreadRecord::Blocked;
  Self.Parked = true;
  TurnKeeper.handTo(Next);
  park(Self);
  Self.Parked = false;
  Record.State = format::ThreadRecord::Running;
}

Task *SerialEngine::taskAfterEnd() {
  // A program may count its threads when it has joined them all.
  uint32_t Left = Run->state().Tasks.size();
  if (Left <= 1 && !Pool.isOpen())
    TurnKeeper.stopCarrier();
  return Left > 0 ? &nextTask(nullptr, /*Yields=*/false) : nullptr;
}

__attribute__((flatten)) WaitResult
SerialEngine::await(Task &Self, const Wait *Until, bool Yields) {
  heartbeat(Self);
  bool MayBeCancelled =
      Self.CancelsAnywhere || (Until && Until->Flags & Wait::Cancellable);
  for (;;) {
    Self.Schedule.CancelEnabled = MayBeCancelled && cancellationIsEnabled();
    if (IMPACT_UNLIKELY(Inputs.repeatsCalls()))
      repeatSavedSignal(Self);
    Run->beginWait(Self, Until);
    passTurn(Self, Yields);
    WaitResult Result = WaitResult::Interrupted;
    if (loadAcquire(Self.Schedule.HasSignals)
            ? isInterruptedBySignals(Self, Until)
            : Run->endWait(Self, Result))
      return Result;
  }
}

// Events.

WaitResult SerialEngine::schedule(Task &Self, Operation &Next,
                                  const Wait *Until) {
  if (!Next.IsPoint)
    return WaitResult::Ready;
  bool EndsSlice =
      Next.What == Action::Yield && Next.Argument == TimeSlice::Accesses;
  Settings.IsComputing = EndsSlice;
  // Once steps are skimmed, so are the accesses between them.
  if (Skim.isOn() && !EndsSlice && !Settings.MissesOrder)
    Skim.examineAfresh();
  ++RunTrace.Summary->Steps;
  Run->arrive(Self);
  Next.Flags |= Self.Next.Flags & Event::Spinning;
  heartbeat(Self);
  if (Next.What == Action::Start && Run->goesOnFromStart(Self))
    return WaitResult::Ready;
  // A wait that is over may not have been in the run that a script repeats.
  if (!mayPause(Self) && !Run->state().isSpinning(Self) &&
      (!Until ||
       (Until->IsOver && Until->IsOver(*Until) && !scriptedStep(Self))))
    return WaitResult::Ready;
  WaitResult Result = await(Self, Until);
  Settings.IsComputing = EndsSlice;
  return Result;
}

void SerialEngine::complete(Task &Self, const Operation &Done) {
  constexpr uint32_t HadWeakAtomic = format::RunSummary::HadWeakAtomic;
  if (format::isAtomicAccess(Done.What) &&
      !(RunTrace.Summary->Flags & HadWeakAtomic) &&
      (Done.Order != format::MemoryOrder::Sequential ||
       Self.Atomic.Traits & format::WeakExchange) &&
      !detail(Done.Where).IsLibraryAtomic)
    RunTrace.setFlag(HadWeakAtomic);
  Run->complete(Self, Done);
}

void SerialEngine::allowSwitch() {
  if (Task *Self = enterRuntime()) {
    Operation Yield = makeOperation(Action::Yield);
    perform(*Self, Yield);
  }
}

void SerialEngine::countAccess(Task &Self, uintptr_t Address, size_t Size,
                               const format::Placement *Place) {
  // Long ranges go at about the speed of one access for each cache line.
  if (Size > Skimmer::BytesExamined)
    RunTrace.Summary->Accesses += Size / 64;
  bool EndsSlice = Slice.isAtLastAccess();
  Slice.countAccess(Address);
  if (IMPACT_LIKELY(!EndsSlice))
    return;

  if (Slice.hasComputed())
    Run->noteProgress();
  Slice = {};
  RunTrace.Summary->Accesses += TimeSlice::Accesses;
  Run->countTimeSlice(Self, TimeSlice::Accesses);
  Operation Yield = makeOperation(Action::Yield);
  {
    BusyScope Busy(Self);
    Yield.Where = Self.contextFor(Action::Yield, Place);
  }
  Yield.Argument = TimeSlice::Accesses;
  perform(Self, Yield);
}

// Condition variables and futexes.

WaitResult SerialEngine::awaitWake(Task &Self, Operation &Wake,
                                   const QueueWait &How,
                                   FunctionRef<void()> Unlock) {
  Waiter Sleeper{&Self, How.Bits};
  Sleeper.join(Wake.Sync->Queue);
  Unlock();
  // Another process's signal never reaches this queue, so such a wait ends
  // spuriously every millisecond, and the program looks for itself.
  bool Polls = How.IsShared && World.setsPace(Run->state());
  Wait Until = Sleeper.untilWoken(
      Polls ? min(How.Deadline, now() + Millisecond) : How.Deadline, How.Flags);
  // The other process may also be started during the wait.
  if (How.IsShared && !Polls)
    Until.IsOver = [](const Wait &Until) {
      return !static_cast<const Waiter *>(Until.Subject)->Queue ||
             hasChildProcesses();
    };
  WaitResult Result = approachUncancelled(Self, Wake, &Until);
  bool WasWoken = !Sleeper.Queue;
  Sleeper.leave();
  if (Result == WaitResult::Ready
          ? !WasWoken
          : Result == WaitResult::TimedOut && Until.Deadline < How.Deadline)
    Result = WaitResult::Spurious;
  Wake.Cause = Sleeper.Cause;
  Wake.Argument = Sleeper.CausePosition;
  if (Result != WaitResult::Ready)
    Wake.Flags |=
        Result == WaitResult::TimedOut ? Event::Failed : Event::Spurious;
  return Result;
}

long SerialEngine::wake(Task &Self, Operation &Signal, unsigned Count,
                        uint32_t Bits) {
  commit(Self, Signal);
  BusyScope Busy(Self);
  return Run->wake(Self, Signal, Count, Bits);
}

// What the program learns from the machine. All of it must repeat with the
// seed.

bool SerialEngine::readClock(uint64_t &Elapsed) {
  // A loop that only reads the clock must let others run, like any other.
  Task *Self = enterRuntime();
  if (Self && Run->countClockRead(*Self))
    allowSwitch();
  Elapsed = now();
  if (Self && Inputs.isOn()) {
    BusyScope Busy(*Self);
    if (const Input *Saved = Inputs.peekReading(*Self);
        Saved && Saved->Time > Elapsed)
      Run->catchUpTo(Saved->Time);
    Elapsed = Inputs.showReading(*Self, Elapsed, Elapsed);
  }
  return true;
}

bool SerialEngine::fillRandom(void *Buffer, size_t Size) {
  Task *Self = enterRuntime();
  if (!Self)
    return false;
  RunTrace.setFlag(format::RunSummary::DrewRandom);
  // Each task has its own numbers, so that they do not depend on the schedule.
  Random Source(format::combine(Options.RandomSeed.Value, Self->Name),
                Self->RandomDraws++);
  for (size_t Index = 0; Index < Size; ++Index)
    static_cast<unsigned char *>(Buffer)[Index] = Source.next();
  return true;
}

/// Libraries pick a shard by this, so it is always the first that is allowed.
int SerialEngine::currentProcessor() {
  cpu_set_t Allowed{};
  systemCall(SYS_sched_getaffinity, 0, sizeof Allowed, &Allowed);
  Processors.hide(&Allowed, sizeof Allowed);
  for (int Processor = 0; Processor < CPU_SETSIZE; ++Processor)
    if (CPU_ISSET(Processor, &Allowed))
      return Processor;
  return -1;
}

/// No wait inside an io_uring can be followed, and libraries fall back on
/// epoll.
bool SerialEngine::refusesSystemCall(long Number) {
  return Number == SYS_io_uring_setup;
}

// Noise.

/// A task that is parked with a lock of glibc's would block the next one that
/// needs the lock, while that one has the turn.
bool SerialEngine::mayPause(const Task &Self) {
  return !Self.Next.KeepsTurn && Self.Thread->StreamLocks == 0 &&
         !detail(Self.Next.Where).UnderLibraryLock;
}

void SerialEngine::pause(Task &Self, uint64_t Nanoseconds) {
  if (Wait Sleep{.Deadline = now() + Nanoseconds}; mayPause(Self))
    await(Self, &Sleep);
}

void SerialEngine::yield(Task &Self) {
  if (mayPause(Self))
    await(Self, nullptr, /*Yields=*/true);
}

/// A search makes the accesses that matter into scheduling points, and a switch
/// at any other would be missing from its trace.
bool SerialEngine::pausesBetweenPoints() { return !Settings.Searching; }

/// Virtual time has just passed, so every task that is not asleep is blocked.
bool SerialEngine::seemsBlocked(const Task &Other) {
  return Other.Next.What != Action::Wake || Other.Next.Object != 0;
}

} // namespace impact::rt

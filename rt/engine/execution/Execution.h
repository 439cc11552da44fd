// One serial run: its tasks, which of them are enabled, and virtual time. It
// decides what is possible, and leaves every open choice to its Policy.
//
// It starts no thread, reports nothing and touches no global, so a test can
// build one and step it. Each step of a task is:
//
//     arrive(Task);  beginWait(Task, Until);
//     next(&Task), and the steps of other tasks, until it returns Task
//     endWait(Task, Result);  complete(Task, Event);
#ifndef IMPACT_RT_ENGINE_EXECUTION_EXECUTION_H
#define IMPACT_RT_ENGINE_EXECUTION_EXECUTION_H

#include "engine/execution/SpinDetector.h"
#include "engine/execution/VirtualClock.h"
#include "impact/format/Channel.h"
#include "model/Outside.h"
#include "model/options/Options.h"
#include "platform/SharedArray.h"
#include "policy/Policy.h"

namespace impact::rt {

class Execution {
public:
  enum class Stuck : uint8_t { No, Deadlock, Livelock };

  /// The kernel's default timer slack. Virtual time is no more exact than this.
  static constexpr uint64_t TimerSlack = 50 * Microsecond;
  /// How many times a run may use max_delay in full.
  static constexpr uint64_t FullDelays = 3;

  /// It owns `Chooser`. It records the answers in `Record` until that is full,
  /// and what it has done to time in `Summary`.
  Execution(Policy *Chooser, Outside &World, const OptionSet &Given,
            SharedArray<format::ChoiceRecord> Record,
            format::RunSummary &Summary);
  ~Execution();
  Execution(const Execution &) = delete;

  const RunState &state() const { return Run; }
  /// Goes on without holds or script, and stops recording its choices. From now
  /// on it writes to `Later`, since the first summary is another run's.
  void leavePlan(format::RunSummary &Later);
  void leavePlan() { leavePlan(UnreadSummary); }

  // Tasks. These are in Execution.cpp.

  /// The task must stay in place until it is withdrawn.
  void admit(Task &Newcomer);
  void withdraw(Task &Gone);

  /// The task stands before its `Next`, at a scheduling point.
  void arrive(Task &Who);
  /// Whether the running task is sure to go on at its next step, if that cannot
  /// block and no hold names it. countArrival() may then stand for the step.
  bool keepsTurn() const { return Run.Steps < KeptUntil; }
  /// What arrive() does without telling the policy.
  void countArrival(Task &Who);
  /// For a task that has arrived at its Start event. Returns true if it may
  /// skip the rest of this scheduling point.
  bool goesOnFromStart(Task &Who);
  /// `Until` is null if the task's next event cannot block.
  void beginWait(Task &Who, const Wait *Until);
  /// Returns the task that runs next, after letting time pass if it must; or
  /// null if the run is stuck. `Current` is null if the running task has ended.
  /// If it `Yields`, it goes on only when the policy wants no other task.
  Task *next(Task *Current, bool Yields = false);
  /// For a task that next() has returned. Returns false if the wait turns out
  /// not to be over after all, and must begin again.
  bool endWait(Task &Who, WaitResult &Result);
  /// The event has taken effect.
  void complete(Task &Who, const Operation &Done);

  /// A signal handler has taken the task away from its `Next`, and is over.
  void returnFromHandler(Task &Who) { Chooser.returned(Who); }
  void passUnseenCode(Task &Who) { Chooser.passedUnseenCode(Who); }
  void reachLoopHeader(Task &Who, const LoopHeader &Header) {
    Chooser.reachedLoopHeader(Run, Who, Header);
  }
  const format::ScriptStep *stepOf(const Task &Who) {
    return Chooser.stepOf(Who);
  }
  /// Whether a replay is to raise a saved signal in the task now. Past the end
  /// of its script, it goes by the signal's virtual time.
  bool isDueForSignal(Task &Who, uint64_t Time) {
    return Chooser.hasStepsLeft() ? askYesOrNo(ChoiceKind::SignalTaker, Who)
                                  : Clock.now() >= Time;
  }
  /// For a signal from another process, which the running task is about to
  /// handle. Returns true if it must wait. Later on, `Release` is then called
  /// to give it to a task, and returns whether more signals wait.
  bool postponesSignal(Task &Who, bool (*Release)(Task &));

  /// For the atomic read in the task's `Next`, which has its `Offers`.
  uint8_t chooseAge(Task &Who);
  bool failsSpuriously(Task &Who) {
    return askYesOrNo(ChoiceKind::SpuriousFailure, Who);
  }

  /// Whether the task's wait, if it has one, is over.
  bool canRun(Task &Who);
  /// Whether the task can run, or its wait may end early just now.
  bool isEnabled(Task &Who);
  /// Wakes up to `Count` waiters of the signal's object. Returns how many.
  unsigned wake(Task &Who, const Operation &Signal, unsigned Count,
                uint32_t Bits);

  /// A task has changed something that another may be spinning on.
  void noteProgress() { ++Run.Progress; }
  /// Something may have changed in the kernel, so waits on it must ask again.
  void noteKernelChange() { ++KernelChanges; }
  /// The task has used up a time slice on plain accesses.
  void countTimeSlice(Task &Who, uint64_t Accesses);

  // Time.

  VirtualClock &clock() { return Clock; }
  /// Call when a task reads the clock. Returns true if it has done so often
  /// and nothing else, and must yield.
  bool countClockRead(Task &Who);
  /// A deadline of Never disarms the timer. One in the past fires it at once.
  /// It is in the timer's own kind of time.
  void setTimer(VirtualTimer &Timer, uint64_t Deadline, uint64_t Interval);
  /// So much time has passed outside, in this run or in the saved one.
  void catchUpTo(uint64_t Time);

  // When next() has returned null. These are in Stall.cpp.

  Stuck stuck() const { return Verdict; }
  /// The same question, when a timer is about to end the program. Tasks that
  /// only spin then count as a livelock, however short their spin has been.
  Stuck stuckAtAlarm();
  /// The tasks of a deadlock. Others may still be able to run.
  const Vector<Task *> &deadlocked() const { return Deadlocked; }
  /// Appends the contexts of the loop in which the task spins, if it does.
  void listLoop(const Task &Who, Vector<ContextIndex> &Out) const {
    Spins.listLoop(Run, Who, Out);
  }

private:
  /// The sleep, timeout or timer that is the next to end.
  struct NextDeadline {
    uint64_t Time = Never;
    /// Null for a timer.
    Task *Owner = nullptr;
    /// It is a timed wait or a timer that fires once, which programs use to
    /// give up. Sleeps and periodic timers are meant to end.
    bool IsTimeout = false;
    /// It is a timer on processor time, so only work brings it nearer.
    bool NeedsWork = false;
  };

  /// In units of `Work`.
  static constexpr uint64_t ReviewInterval = 1000, CycleCheckInterval = 100000;

  // Execution.cpp
  void setFlag(uint32_t Flag);
  Answer ask(const Choice &Open);
  Answer askAbout(ChoiceKind Kind, Task &Who);
  bool askYesOrNo(ChoiceKind Kind, Task &Who) {
    return askAbout(Kind, Who).Who;
  }
  bool mayEndEarly(const WaitState &Waiting);
  Offer offerOf(Task &Who);
  Task *askNextTask(Task *Current, bool Yields, bool IsRepeat, bool IsReview);
  void offerPostponedSignal(Task *Current);
  void review();

  // Deadlines.cpp
  NextDeadline nextDeadline();
  NextDeadline nextTimer(bool WithProcessorLimits);
  NextDeadline nextDeadlineWhileBusy(bool WithProcessorLimits);
  void offerEarlyTimer(Task &Who);
  void endDueWaits();
  void jumpWhileIdle(const NextDeadline &Due);
  uint64_t awaitOutside(uint64_t Limit);

  // DelayLimit.cpp
  bool isRunnable(Task &Who);
  uint64_t earliestOwnTime();
  void limitWork();
  bool mayJumpTo(uint64_t Time);
  void jumpOverRunnableTasks(uint64_t Time, bool CountsAsWork = false);

  // Pace.cpp
  void workUntil(Task &Who, uint64_t Time);
  void chargeRunnableTasks(uint64_t Nanoseconds);
  void spend(Task &Who, uint64_t Nanoseconds);
  void countStep(Task &Who);
  uint64_t patience(const NextDeadline &Due, bool AllSpin) const;
  uint64_t hurriedStride(const NextDeadline &Due, bool AllSpin) const;
  bool outsideSetsPace();
  void hurryClock(bool AllSpin);
  void noteTimeObserved();

  // Stall.cpp
  Task *resolveStall(Task *Current);
  Task *applyStallAnswer(const Choice &Open, Answer Given,
                         const NextDeadline &Due);
  Task *passTimeForIdleTasks(const NextDeadline &Due);
  bool hasWaitCycle();
  bool findWaitCycle();
  bool findLivelock();

  Policy &Chooser;
  Outside &World;
  /// The options of the same names.
  const uint64_t MaxDelay, BusySteps, LivelockSteps;
  SharedArray<format::ChoiceRecord> Record;
  format::RunSummary *Summary;
  /// Takes its place when the run is no longer the one that was planned.
  format::RunSummary UnreadSummary{};

  RunState Run;
  VirtualClock Clock;
  SpinDetector Spins;
  Stuck Verdict = Stuck::No;
  OwnedVector<Task *> Deadlocked;
  /// Room for the alternatives of WaiterToWake.
  OwnedVector<Task *> Waiters;

  /// Like the steps, but a time slice counts for as many steps as Impact could
  /// have run in its place.
  uint64_t Work = 0;
  /// The work at which these things happen next, or happened last.
  uint64_t NextReview = ReviewInterval, NextCycleCheck = CycleCheckInterval;
  uint64_t LastKernelCheck = Never, LastTimerEvent = 0;
  uint64_t KernelChanges = 1;
  /// How often in a row a timer has fired without any task taking a step.
  unsigned UnheededFirings = 0;
  /// See postponesSignal(). Null while no signal is postponed.
  bool (*ReleaseSignal)(Task &) = nullptr;
  /// See keepsTurn().
  uint64_t KeptUntil = 0;
  bool KeepsSpinner = false;
  /// The run's progress when it last stalled.
  uint64_t IdleAt = 0;

  // For DelayLimit.cpp.

  /// How much longer jumps of the clock may keep tasks waiting in this run.
  uint64_t DelayLeft;
  /// Work moves the clock no further than this, until the next review.
  uint64_t WorkCeiling = 0;
  /// The furthest that the clock may jump just now; 0 if that is not known.
  uint64_t LatestJump = 0;

  // For Pace.cpp.

  /// A moment of the run, by the clock's busy time and by `Work`.
  struct Moment {
    uint64_t Time = 0, Work = 0;
  };
  Moment thisMoment() const { return {Clock.busyTime(), Work}; }
  /// When no task could run; when the tasks began to only spin; and when the
  /// clock was last hurried, or might have been.
  Moment LastIdle, SpinStart, LastHurry;
  uint64_t StepsAtLastHurry = 0;
  bool HasHurried = false;
  bool OutsideSetsPace = false;
  uint64_t PaceAskedAt = 0;
  /// A task has read the clock lately, so it may be waiting for it to move.
  bool ClockWasRead = false;
  uint64_t ClockReads = 0;
};

} // namespace impact::rt

#endif

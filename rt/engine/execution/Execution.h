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
#include "model/Outside.h"
#include "platform/SharedArray.h"
#include "policy/Policy.h"

namespace impact::rt {

class Execution {
public:
  /// The options of the same names.
  struct Limits {
    uint64_t BusySteps, LivelockSteps;
  };
  enum class Stuck : uint8_t { No, Deadlock, Livelock };

  /// It owns `Chooser`. It records the answers in `Record` until that is full.
  Execution(Policy *Chooser, Outside &World, Limits Given,
            SharedArray<format::ChoiceRecord> Record);
  ~Execution();
  Execution(const Execution &) = delete;

  const RunState &state() const { return Run; }
  /// Goes on without holds or script, and stops recording.
  void leavePlan();

  // Tasks. These are in Execution.cpp.

  /// The task must stay in place until it is withdrawn.
  void admit(Task &Newcomer);
  void withdraw(Task &Gone);

  /// The task stands before its `Next`, at a scheduling point.
  void arrive(Task &Who);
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

  /// Whether the task's wait, if it has one, is over.
  bool isEnabled(Task &Who);
  /// Wakes up to `Count` waiters of the signal's object. Returns how many.
  unsigned wake(Task &Who, const Operation &Signal, unsigned Count,
                uint32_t Bits);

  /// A task has changed something that another may be spinning on.
  void noteProgress() { ++Run.Progress; }
  /// Something may have changed in the kernel, so waits on it must ask again.
  void noteKernelChange() { ++KernelChanges; }
  /// The running task has used up a time slice on plain accesses.
  void countTimeSlice();

  // Time. These are in Time.cpp.

  VirtualClock &clock() { return Clock; }
  /// Call when a task reads the clock. Returns true if it has done so often
  /// without a scheduling point, and must yield.
  bool countClockRead();
  /// A deadline of Never disarms the timer. One in the past fires it at once.
  void setTimer(VirtualTimer &Timer, uint64_t Deadline, uint64_t Interval);

  // When next() has returned null. These are in Stall.cpp.

  Stuck stuck() const { return Verdict; }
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
    /// Null for a timeout or a timer.
    const Task *Sleeper = nullptr;
    /// The nanoseconds of the whole wait, and weightedSteps() when it began.
    uint64_t Length = 0, Since = 0;
    /// It is a timeout, or its passing brings one nearer.
    bool NearsTimeout = false;
  };

  /// In steps.
  static constexpr uint64_t ReviewInterval = 1000, CycleCheckInterval = 100000;
  /// In weighted steps: see `TimeoutGrace`.
  static constexpr uint64_t FirstTimeoutGrace = 1000000;

  // Execution.cpp
  Answer ask(const Choice &Open);
  bool askYesOrNo(ChoiceKind Kind, Task &Who);
  Offer offerOf(Task &Who);
  Task *askNextTask(Task *Current, bool Yields, bool IsRepeat, bool IsReview);
  void review();

  // Time.cpp
  /// Like the steps, but with plain accesses at their real cost. Waits are
  /// timed by it.
  uint64_t weightedSteps() const { return Run.Steps + ExtraWeight; }
  NextDeadline nextDeadline();
  bool isOverdue(const NextDeadline &Due) const;
  void shortenTimeoutGrace(const NextDeadline &Due);
  void passDeadline(const NextDeadline &Due);
  void jumpTo(const NextDeadline &Due);
  void passTimeForBusyTasks();
  bool advanceClockForPoller(const NextDeadline &Due);
  uint64_t awaitOutside(uint64_t Limit);

  // Stall.cpp
  Task *resolveStall(Task *Current);
  Task *applyStallAnswer(Answer Given, const NextDeadline &Due);
  Task *passTimeForIdleTasks(Task *Spinner, const NextDeadline &Due,
                             unsigned KnownThreads);
  bool findWaitCycle();
  bool findLivelock(const NextDeadline &Due, unsigned KnownThreads);

  Policy &Chooser;
  Outside &World;
  Limits Given;
  SharedArray<format::ChoiceRecord> Record;

  RunState Run;
  VirtualClock Clock;
  SpinDetector Spins;
  Stuck Verdict = Stuck::No;
  OwnedVector<Task *> Deadlocked;
  /// Room for the alternatives of WaiterToWake.
  OwnedVector<Task *> Waiters;

  uint64_t ExtraWeight = 0;
  uint64_t KernelChanges = 1;
  /// The steps at which these things happen next, or happened last.
  uint64_t NextReview = ReviewInterval, NextCycleCheck = CycleCheckInterval;
  uint64_t LastKernelCheck = Never, LastClockRead = 0;
  /// The weighted steps at which these things happened last.
  uint64_t LastJump = 0, LastTimerEvent = 0;

  /// The run's progress when it last stalled. If that changes, `IdleSpins` and
  /// `IdleClockAdvance` start again from 0.
  uint64_t IdleAt = 0;
  /// How far the clock has been moved for tasks that poll it.
  uint64_t IdleClockAdvance = 0;
  /// A task has read the clock lately, so it may be waiting for it to move.
  bool ClockWasRead = false;
  unsigned ClockReadsInStep = 0;
  /// The fewest weighted steps that busy tasks get before a timeout expires.
  uint64_t TimeoutGrace;
  /// How often in a row a timer has fired without any task taking a step.
  unsigned UnheededFirings = 0;
};

} // namespace impact::rt

#endif

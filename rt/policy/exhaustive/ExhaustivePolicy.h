// One run of an exhaustive search. It takes the planned steps, goes on without
// preempting a task, and records each step for the search to find alternatives.
//
// A task that has been round a loop in vain is *suspended*: it gets no further
// step, since each would only repeat that round. Other runs of the search have
// it see what it waits for in that very round.
//
// When there is nothing more to record, the inner policy finishes the run.
#ifndef IMPACT_RT_POLICY_EXHAUSTIVE_EXHAUSTIVEPOLICY_H
#define IMPACT_RT_POLICY_EXHAUSTIVE_EXHAUSTIVEPOLICY_H

#include "model/options/Options.h"
#include "policy/exhaustive/LoopWatch.h"
#include "policy/exhaustive/StepRecorder.h"

namespace impact::rt {

class ExhaustivePolicy final : public PolicyWrapper {
public:
  ExhaustivePolicy(Policy *Inner, const EnumerationView &Plan,
                   const OptionSet &Given);

  Answer choose(const Choice &Open) override;
  void admitted(Task &Newcomer) override;
  void arrived(const RunState &Run, Task &Who) override;
  void returned(Task &Who) override;
  void completed(const RunState &Run, Task &Who,
                 const Operation &Done) override;
  void passedUnseenCode(Task &Who) override;
  void reachedLoopHeader(const RunState &Run, Task &Who,
                         const LoopHeader &Header) override;
  void leavePlan() override;

private:
  using End = format::EnumerationEnd;

  struct TaskState {
    /// The record of its next step, or null until that is needed.
    StepRecord *Next;
    uint32_t Lane, StepsTaken;
    /// The policy has been asked who runs since the task's latest step.
    bool WasOffered;
    LoopWatch Loops;

    bool IsSuspended;
    /// It has gone round its loop while suspended, so that time could pass.
    bool HasWaited;
    /// It is taking the other rounds of a long loop at once, and has taken so
    /// many. See format::LoopVerdict::IsLong.
    bool IsSkipping;
    uint32_t Skipped;
    /// The loop in which it is suspended, skipping or on trial, and its latest
    /// round there.
    LoopHeader Header;
    Round Latest;
    /// Its steps since it was last at that header.
    uint32_t StepsInRound;

    void release() { Loops.release(); }
  };
  TaskState &stateOf(const Task &Who) const { return States[Who.Row]; }

  // ExhaustivePolicy.cpp
  void stopRecording(End Why, const Task *At = nullptr);
  StepRecord &recordFor(const Task &Who);
  void describeNext(Task &Who);
  void notePlainWrites(const RunState &Run, const Task &Who);
  const format::PlannedStep *plannedFor(const Task &Who) const;
  void takeStep(Task &Who, const Operation &Done);
  uint32_t chooseVariant(StepRecord &Step, uint32_t Planned, uint32_t Count);
  uint32_t chooseVariant(const Task &Who, uint32_t Count);
  uint32_t chooseVariantOfLatest(uint32_t Count);
  Answer chooseAge(Task &Who);
  bool failsSpuriously(Task &Who);
  bool mayTimeOut(Task &Who);
  bool firesTimer(const Choice &Open);

  // NextStep.cpp
  bool isPostponed(const Task &Who) const;
  bool isAnyReady(const Choice &Open) const;
  Task *firstToEndEarly(const Choice &Open, bool Spuriously) const;
  Task *pickUnplanned(const Choice &Open);
  Task *pickPlanned(const Choice &Open);
  Answer chooseNextTask(const Choice &Open);
  Answer resolveStall(const Choice &Open);

  // WaitingLoops.cpp
  const format::LoopVerdict *verdictOn(uint64_t Loop) const;
  void judgeRound(Task &Who, const LoopHeader &Header, const Round &Ended);
  bool skipsNextStep(const Task &Who);
  void suspend(Task &Who);
  void resume(Task &Who);
  void noteUnrecordedStep(Task &Who);
  void noteUnrecordedRound(Task &Who, const LoopHeader &Header,
                           const Round &Ended);
  void leaveLoop(Task &Who);
  void resumeWaiters(const RunState &Run, uint32_t Position);
  Task *suspendedInMidRound(const Choice &Open);
  Answer letSuspendedTasksRun(const Choice &Open);

  EnumerationView Plan;
  format::EnumerationOutcome &Outcome;
  StepRecorder Recorder;
  /// The options of the same names.
  const uint64_t FairSteps, MaxDelay;

  /// By row.
  OwnedVector<TaskState> States;
  uint32_t Lanes = 0;
  bool IsRecording = true;
  /// The recorded steps so far, with an allowance for long computations.
  uint64_t Length = 0;
  /// The latest step that was recorded, and the variant planned for it.
  StepRecord *Latest = nullptr;
  uint32_t LatestVariant = 0;
  /// The run's progress when the running task last came to the policy.
  uint64_t ProgressSeen = 0;
  /// Stands in for a step's record when there is no room for another.
  StepRecord Overflow{};

  uint32_t SuspendedTasks = 0;
  /// Suspended tasks are going round their loops, until another task can run.
  bool IsPassingTime = false;
  /// The task that runs by itself, to show whether its loop ends.
  Task *OnTrial = nullptr;
  uint64_t TrialSteps = 0;
};

/// Whether the task can go on without its wait ending early.
inline bool isReady(const Task &Who) {
  const TaskSchedule &Own = Who.Schedule;
  const WaitState &Waiting = Own.Waiting;
  return !Waiting.MayEndEarly || !Waiting.IsWaiting || Waiting.Expired ||
         loadRelaxed(Own.HasSignals) ||
         (Own.CancelRequested && Own.CancelEnabled) ||
         (Waiting.Until.IsOver && Waiting.Until.IsOver(Waiting.Until));
}

} // namespace impact::rt

#endif

// The part of ExhaustivePolicy that picks the next task.
#include "policy/exhaustive/ExhaustivePolicy.h"

#include "model/Conflict.h"

namespace impact::rt {

/// A step that ends the process comes last. Whatever the other tasks could do
/// before it in some schedule, they then do in this one.
bool ExhaustivePolicy::isPostponed(const Task &Who) const {
  const TaskState &Own = stateOf(Who);
  if (Own.Next && endsProcess(Own.Next->What))
    return true;
  for (format::StepName Fatal : Plan.Postponed)
    if (Fatal == format::StepName{Who.Name, Own.StepsTaken})
      return true;
  return false;
}

bool ExhaustivePolicy::isAnyReady(const Choice &Open) const {
  for (Task *Each : Open.Tasks)
    if (!stateOf(*Each).IsSuspended && Open.offers(*Each) && isReady(*Each))
      return true;
  return false;
}

/// For when no task is ready, unless it is suspended or postponed.
Task *ExhaustivePolicy::firstToEndEarly(const Choice &Open,
                                        bool Spuriously) const {
  Task *First = nullptr;
  for (Task *Each : Open.Tasks)
    if (const WaitState &Waiting = Each->Schedule.Waiting;
        !stateOf(*Each).IsSuspended && !isPostponed(*Each) &&
        Open.offers(*Each) &&
        (Spuriously || Waiting.EarlyEnd == WaitResult::TimedOut) &&
        (!First ||
         Waiting.Until.Deadline < First->Schedule.Waiting.Until.Deadline))
      First = Each;
  return First;
}

Task *ExhaustivePolicy::pickUnplanned(const Choice &Open) {
  Task *Ready = nullptr, *Postponed = nullptr;
  for (Task *Each : Open.Tasks) {
    if (stateOf(*Each).IsSuspended || !Open.offers(*Each) || !isReady(*Each))
      continue;
    Task *&Best = isPostponed(*Each) ? Postponed : Ready;
    if (!Best || Each == Open.Current)
      Best = Each;
  }
  // With nobody to keep waiting, the engine lets time pass by itself.
  if (Ready || (!Postponed && SuspendedTasks == 0))
    return Ready;
  // A spurious wake-up must not hide a deadlock, so it only precedes an exit.
  Task *Early = firstToEndEarly(Open, /*Spuriously=*/Postponed != nullptr);
  return Early ? Early : Postponed;
}

Task *ExhaustivePolicy::pickPlanned(const Choice &Open) {
  for (Task *Each : Open.Tasks) {
    if (Each->Name != Plan.Steps[Outcome.Followed].Thread)
      continue;
    resume(*Each);
    if (!Open.offers(*Each))
      return nullptr;
    // If no other task is ready, let the engine pass time up to the timeout.
    // Ending the wait early would use up some of the delay that a run may have.
    bool KeepsNobodyWaiting =
        !isReady(*Each) &&
        Each->Schedule.Waiting.EarlyEnd == WaitResult::TimedOut &&
        SuspendedTasks == 0 && !isAnyReady(Open);
    return KeepsNobodyWaiting ? nullptr : Each;
  }
  stopRecording(End::Diverged);
  return nullptr;
}

Answer ExhaustivePolicy::chooseNextTask(const Choice &Open) {
  Task *Current = Open.Current;
  if (Current && !Open.IsRepeat && Open.offers(*Current) &&
      (Current->Next.What == Action::Yield || stateOf(*Current).IsSkipping ||
       (Current->Next.IsPartOfWait && Current->Next.What == Action::Unlock)))
    return Answer::pick(Current);
  if (Current)
    stateOf(*Current).WasOffered = true;
  for (Task *Each : Open.Tasks)
    if (loadRelaxed(Each->Schedule.HasSignals))
      resume(*Each);
  ProgressSeen = Open.Run.Progress;

  if (IsPassingTime && !isAnyReady(Open))
    return letSuspendedTasksRun(Open);
  if (Task *Unfinished = IsPassingTime ? suspendedInMidRound(Open) : nullptr)
    return Answer::pick(Unfinished);
  IsPassingTime = false;

  Task *Picked = Outcome.Followed < Plan.Steps.size() ? pickPlanned(Open)
                                                      : pickUnplanned(Open);
  if (!IsRecording)
    return Inner.choose(Open);
  if (!Picked) {
    IsPassingTime = SuspendedTasks > 0 && !isAnyReady(Open);
    return IsPassingTime ? letSuspendedTasksRun(Open) : Answer{};
  }
  StepRecord &Step = recordFor(*Picked);
  Step.Flags |= StepRecord::Running;
  Step.Enabled = 0;
  if (Plan.Setup->TriesEveryOrder)
    for (Task *Each : Open.Tasks)
      if (!stateOf(*Each).IsSuspended && Open.offers(*Each))
        Step.Enabled |= uint64_t{1} << stateOf(*Each).Lane;
  return Answer::pick(Picked);
}

/// If a task is ready although none was picked, the planned one cannot run.
Answer ExhaustivePolicy::resolveStall(const Choice &Open) {
  if (!isAnyReady(Open))
    return {};
  if (IsPassingTime || Outcome.Followed == Plan.Steps.size())
    return {AnswerKind::Retry};
  for (Task *Each : Open.Tasks)
    if (Each->Name == Plan.Steps[Outcome.Followed].Thread &&
        !Open.offers(*Each))
      stopRecording(Each->Schedule.Waiting.hasDeadline() ? End::TooEarly
                                                         : End::Blocked,
                    Each);
  return {AnswerKind::Retry};
}

} // namespace impact::rt

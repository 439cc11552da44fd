// The recording of steps, and the choices within one step.
#include "policy/exhaustive/ExhaustivePolicy.h"

namespace impact::rt {

/// A yield changes nothing, and one that ends a time slice comes at no fixed
/// place. So neither is a step.
static bool isStep(const Operation &Each) {
  return Each.What != Action::Yield && !announcesLock(Each);
}

static bool needsEveryOrder(const Operation &Done) {
  return Done.What == Action::Interrupt || Done.What == Action::Handle ||
         (format::isLockAcquisition(Done.What) &&
          Done.Argument & Event::PrefersWriters);
}

ExhaustivePolicy::ExhaustivePolicy(Policy *Inner, const EnumerationView &Plan,
                                   const OptionSet &Given)
    : PolicyWrapper(Inner), Plan(Plan), Outcome(*Plan.Outcome),
      Recorder(Plan, Given.Memory == MemoryModel::Cpp),
      FairSteps(Given.FairSteps), MaxDelay(Given.effectiveMaxDelay()) {
  Outcome = {};
  Plan.Records.setSize(0);
  Plan.Clocks.setSize(0);
}

void ExhaustivePolicy::stopRecording(End Why, const Task *At) {
  OnTrial = nullptr;
  if (!replace(IsRecording, false))
    return;
  Outcome.End = Why;
  Outcome.EndedAt = At ? context(At->Next.Where).Key : 0;
}

void ExhaustivePolicy::leavePlan() {
  IsRecording = false;
  OnTrial = nullptr;
  Inner.leavePlan();
}

// Steps.

StepRecord &ExhaustivePolicy::recordFor(const Task &Who) {
  TaskState &Own = stateOf(Who);
  if (!Own.Next)
    Own.Next = Recorder.add(Who, Own.Lane);
  if (Own.Next)
    return *Own.Next;
  stopRecording(End::TooLong, &Who);
  return Overflow;
}

void ExhaustivePolicy::admitted(Task &Newcomer) {
  Inner.admitted(Newcomer);
  if (!IsRecording)
    return;
  States.resize(max(States.size(), Newcomer.Row + 1));
  TaskState &Own = stateOf(Newcomer);
  Own.Loops.reset();
  Own = {.Lane = Lanes++, .Loops = Own.Loops};
  recordFor(Newcomer).Cause = Latest ? Latest->Position : 0;
  if (Lanes > (Plan.Setup->TriesEveryOrder ? format::MostLanesInEveryOrder
                                           : format::MostLanes))
    stopRecording(End::TooLong);
}

/// Between two calls of the policy, only the running task can make progress.
void ExhaustivePolicy::notePlainWrites(const RunState &Run, const Task &Who) {
  if (replace(ProgressSeen, Run.Progress) != Run.Progress)
    stateOf(Who).Loops.notePlainWrite();
}

void ExhaustivePolicy::describeNext(Task &Who) {
  if (Who.Next.What != Action::Yield) {
    if (!skipsNextStep(Who) && !Recorder.describe(recordFor(Who), Who))
      stopRecording(End::TooLong, &Who);
    return;
  }
  // A time slice takes about as long as a thousand steps, but costs the search
  // nothing. So it counts for few.
  constexpr uint64_t StepsPerSlice = 10;
  bool EndsSlice = Who.Next.Argument != 0;
  if (!EndsSlice)
    recordFor(Who).Flags |= StepRecord::AfterYield;
  if (!stateOf(Who).IsSuspended && !stateOf(Who).IsSkipping &&
      (Length += EndsSlice ? StepsPerSlice : 1) >= FairSteps)
    stopRecording(End::TooLong, &Who);
}

void ExhaustivePolicy::arrived(const RunState &Run, Task &Who) {
  Inner.arrived(Run, Who);
  if (IsRecording || OnTrial)
    notePlainWrites(Run, Who);
  if (IsRecording)
    describeNext(Who);
}

void ExhaustivePolicy::returned(Task &Who) {
  Inner.returned(Who);
  if (IsRecording)
    describeNext(Who);
}

void ExhaustivePolicy::passedUnseenCode(Task &Who) {
  if (IsRecording)
    recordFor(Who).Flags |= StepRecord::AfterUnseenCode;
}

/// The plan for the task's next step, if that is the next one planned.
const format::PlannedStep *ExhaustivePolicy::plannedFor(const Task &Who) const {
  return Outcome.Followed < Plan.Steps.size() && !stateOf(Who).IsSuspended &&
                 !stateOf(Who).IsSkipping &&
                 Plan.Steps[Outcome.Followed].Thread == Who.Name
             ? &Plan.Steps[Outcome.Followed]
             : nullptr;
}

void ExhaustivePolicy::takeStep(Task &Who, const Operation &Done) {
  TaskState &Own = stateOf(Who);
  StepRecord &Step = recordFor(Who);
  const format::PlannedStep *Planned = plannedFor(Who);
  if (Planned && Planned->Where && Planned->Where != Step.Where)
    return stopRecording(End::Diverged, &Who);
  if (Planned && !Plan.Setup->TriesEveryOrder &&
      (Planned->Age != Done.Age ||
       Planned->FailsSpuriously != format::failsSpuriously(Done)))
    return stopRecording(End::NotStale, &Who);
  if (Done.Position == 0 || ++Length >= FairSteps)
    return stopRecording(End::TooLong, &Who);

  if (!Own.WasOffered && Done.What != Action::Start)
    Step.Flags |= StepRecord::Glued;
  StepRecorder::complete(Step, Who, Done);
  Outcome.Followed += Planned != nullptr;
  Outcome.NeedsEveryOrder |= needsEveryOrder(Done);
  Latest = &Step;
  LatestVariant = Planned ? Planned->Variant : 0;
  Own.Next = nullptr;
  Own.WasOffered = false;
  ++Own.StepsTaken;
}

void ExhaustivePolicy::completed(const RunState &Run, Task &Who,
                                 const Operation &Done) {
  Inner.completed(Run, Who, Done);
  if (!IsRecording && !OnTrial)
    return;
  ProgressSeen = Run.Progress;
  TaskState &Own = stateOf(Who);
  if (isStep(Done))
    Own.Loops.noteStep(Who, Done, Own.Next ? Own.Next->Timeout : Never);
  if (OnTrial || (Own.IsSuspended && isStep(Done)))
    return noteUnrecordedStep(Who);
  if (!isStep(Done) || (Own.IsSkipping && !Done.Changed))
    return;
  if (replace(Own.IsSkipping, false))
    describeNext(Who);
  takeStep(Who, Done);
  resumeWaiters(Run, Done.Position);
}

// The choices within a step. Each is a digit of the step's variant.

uint32_t ExhaustivePolicy::chooseVariant(StepRecord &Step, uint32_t Planned,
                                         uint32_t Count) {
  if (uint64_t{Step.Variants} * Count > UINT16_MAX) {
    stopRecording(End::TooLong);
    return 0;
  }
  uint32_t Digit = Planned / Step.Variants % Count;
  Step.Variant += Digit * Step.Variants;
  Step.Variants *= Count;
  return Digit;
}

uint32_t ExhaustivePolicy::chooseVariant(const Task &Who, uint32_t Count) {
  const format::PlannedStep *Planned = plannedFor(Who);
  return stateOf(Who).IsSuspended || stateOf(Who).IsSkipping
             ? 0
             : chooseVariant(recordFor(Who), Planned ? Planned->Variant : 0,
                             Count);
}

uint32_t ExhaustivePolicy::chooseVariantOfLatest(uint32_t Count) {
  return Latest && !IsPassingTime ? chooseVariant(*Latest, LatestVariant, Count)
                                  : 0;
}

Answer ExhaustivePolicy::chooseAge(Task &Who) {
  if (!Plan.Setup->TriesEveryOrder) {
    const format::PlannedStep *Planned = plannedFor(Who);
    return Answer::readAtAge(&Who, Planned ? Planned->Age : 0);
  }
  uint32_t Ages = Who.Next.Offers & ~format::SpuriousFailureOffer;
  uint32_t Digit = chooseVariant(Who, 1 + __builtin_popcount(Ages));
  for (; Digit > 1; --Digit)
    Ages &= Ages - 1;
  return Answer::readAtAge(&Who, Digit == 0 ? 0 : __builtin_ctz(Ages));
}

bool ExhaustivePolicy::failsSpuriously(Task &Who) {
  if (Plan.Setup->TriesEveryOrder)
    return chooseVariant(Who, 2) != 0;
  const format::PlannedStep *Planned = plannedFor(Who);
  return Planned && Planned->FailsSpuriously;
}

/// Every timed wait may end early, so that the engine offers its task whenever
/// max_delay allows. But a wait can end early in one way only.
bool ExhaustivePolicy::mayTimeOut(Task &Who) {
  const WaitState &Waiting = Who.Schedule.Waiting;
  recordFor(Who).Timeout =
      Waiting.Until.Deadline - min(Waiting.Until.Deadline, Who.Next.Time);
  return !Plan.Setup->SpuriousWakeups || !Waiting.has(Wait::MayEndSpuriously) ||
         chooseVariantOfLatest(2) == 0;
}

bool ExhaustivePolicy::firesTimer(const Choice &Open) {
  if (!isStep(Open.Current->Next) || !Open.offers(*Open.Current))
    return false;
  Outcome.NeedsEveryOrder = true;
  return Plan.Setup->TriesEveryOrder && chooseVariantOfLatest(2) != 0;
}

Answer ExhaustivePolicy::choose(const Choice &Open) {
  if (OnTrial && Open.Kind == ChoiceKind::NextTask) {
    if (Open.Current == OnTrial && Open.offers(*OnTrial))
      return Answer::pick(OnTrial);
    OnTrial = nullptr;
  }
  if (!IsRecording)
    return Inner.choose(Open);
  auto YesIf = [&](bool Yes) {
    return Answer::pick(Yes ? Open.Current : nullptr);
  };
  switch (Open.Kind) {
  case ChoiceKind::NextTask:
    return chooseNextTask(Open);
  case ChoiceKind::NextSpinner:
    return IsPassingTime ? letSuspendedTasksRun(Open) : Answer{};
  case ChoiceKind::Stall:
    return resolveStall(Open);
  case ChoiceKind::GoOnFromStart:
    return YesIf(true);
  case ChoiceKind::WaiterToWake:
    // The newest waiter comes first among the tasks.
    return Answer::pick(Open.Tasks[Open.Tasks.size() - 1 -
                                   chooseVariantOfLatest(Open.Tasks.size())]);
  case ChoiceKind::EarlyTimeout:
    return YesIf(mayTimeOut(*Open.Current));
  case ChoiceKind::SpuriousWakeup: {
    const WaitState &Waiting = Open.Current->Schedule.Waiting;
    bool MayEnd = Plan.Setup->SpuriousWakeups &&
                  (!Waiting.hasDeadline() || Latest->Variant != 0);
    if (MayEnd)
      recordFor(*Open.Current).Flags |= StepRecord::MayEndSpuriously;
    return YesIf(MayEnd);
  }
  case ChoiceKind::EarlyTimer:
    return YesIf(firesTimer(Open));
  case ChoiceKind::StoreToRead:
    return chooseAge(*Open.Current);
  case ChoiceKind::SpuriousFailure:
    return YesIf(failsSpuriously(*Open.Current));
  case ChoiceKind::SignalTaker:
    break;
  }
  return Inner.choose(Open);
}

} // namespace impact::rt

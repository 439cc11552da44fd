#include "policy/ScriptPolicy.h"

namespace impact::rt {

ScriptPolicy::ScriptPolicy(Policy *Inner, const PlanView &Plan, Outside &World,
                           uint64_t FairSteps)
    : PolicyWrapper(Inner), World(World), FairSteps(FairSteps) {
  Steps.start(Plan, /*HasHandleEvents=*/true);
}

void ScriptPolicy::admitted(Task &Newcomer) {
  Steps.admit(Newcomer);
  Inner.admitted(Newcomer);
}

void ScriptPolicy::arrived(const RunState &Run, Task &Who) {
  Steps.arrive(Who, Who.Next);
  Inner.arrived(Run, Who);
}

void ScriptPolicy::returned(Task &Who) {
  Steps.arrive(Who, Who.Next);
  Inner.returned(Who);
}

void ScriptPolicy::completed(const RunState &Run, Task &Who,
                             const Operation &Done) {
  uint32_t Before = Steps.progress();
  Steps.checkRead(Who, Done);
  Steps.complete(Who);
  EventsSinceStep = Steps.progress() == Before ? EventsSinceStep + 1 : 0;
  if (EventsSinceStep == FairSteps)
    Steps.abandon();
  Inner.completed(Run, Who, Done);
}

void ScriptPolicy::leavePlan() {
  Steps.leave();
  Inner.leavePlan();
}

/// A signal wakes the waiter that was woken earliest in the recorded run.
Answer ScriptPolicy::chooseWaiter(const Choice &Open) const {
  return Answer::pick(
      pickLowestRank(Open, Open.Current->Chance, [&](Task &Each) -> uint64_t {
        const format::ScriptStep *Wake = Steps.upcomingWake(Each);
        bool WasSignalled =
            Wake && !(Wake->Flags & (Event::Failed | Event::Spurious));
        return WasSignalled ? Wake->Position : Unranked - 1;
      }));
}

/// Whether a step to come may need the next wait to end. A sleeper with no
/// steps left cannot help. A timeout that the script does not ask
/// for may be a watchdog's, so it must not expire while the script keeps a task
/// back.
bool ScriptPolicy::needsTimeToPass(const Choice &Open) {
  if (!Open.offersAny())
    return Open.HasDeadline;
  // A timer may wake any task that is blocked.
  bool NextIsTimer = !Open.NextToWake, MayHelp = false, NeedsTimer = false;
  for (Task *Each : Open.Tasks) {
    Script::Verdict Says = Steps.consult(*Each);
    MayHelp |= (Each->Schedule.Waiting.isSleep() ||
                (NextIsTimer && !Open.offers(*Each))) &&
               Says != Script::Verdict::Deferred;
    NeedsTimer |= Says == Script::Verdict::AwaitsSignal ||
                  (Says == Script::Verdict::Go && !Open.offers(*Each));
  }
  return Open.MayPassTime &&
         ((MayHelp && !Open.NextIsTimeout) || (NextIsTimer && NeedsTimer));
}

/// No task can take its next step. The step may still become possible through
/// time, through the outside, through a task that has outlived its steps, or
/// through one that goes on to raise its own signal. When none of them helps,
/// the run has left the script.
Answer ScriptPolicy::resolveStall(const Choice &Open) {
  constexpr uint32_t StallsForTime = 1000;
  constexpr uint64_t TimeForOutside = 2 * Second;
  if (exchange(WaitingAt, Steps.progress()) != Steps.progress()) {
    StallsWaited = 0;
    WaitedBefore = Open.Run.WaitedForOutside;
  }
  if (StallsWaited < StallsForTime && needsTimeToPass(Open)) {
    ++StallsWaited;
    // When no task could run, the engine lets time pass by itself.
    return {Open.offersAny() ? AnswerKind::PassTime : AnswerKind::Decline};
  }
  if (Steps.hasStepsLeft() && World.setsPace(Open.Run) &&
      Open.Run.WaitedForOutside - WaitedBefore < TimeForOutside)
    return {AnswerKind::AwaitOutside};
  for (Task *Each : Open.Tasks)
    if (Script::Verdict Says = Steps.consult(*Each);
        (Says == Script::Verdict::Deferred ||
         Says == Script::Verdict::AwaitsSignal) &&
        Open.offers(*Each) && !Open.Run.isSpinning(*Each) &&
        Steps.hasStepsLeft())
      return Answer::pick(Each);
  Steps.abandon();
  return {AnswerKind::Retry};
}

Answer ScriptPolicy::choose(const Choice &Open) {
  if (!Steps.isOn())
    return Inner.choose(Open);
  switch (Open.Kind) {
  case ChoiceKind::WaiterToWake:
    return chooseWaiter(Open);
  case ChoiceKind::Stall:
    return resolveStall(Open);
  case ChoiceKind::EarlyTimer:
    return {};
  case ChoiceKind::SignalTaker: {
    auto IfNotEarly = [&](Task &Each) {
      return Steps.isEarlyForHandler(Each) ? Offer::No : Open.OfferOf(Each);
    };
    return Inner.choose(Open.withOffers(IfNotEarly));
  }
  case ChoiceKind::StoreToRead:
  case ChoiceKind::SpuriousFailure:
  case ChoiceKind::EarlyTimeout:
  case ChoiceKind::SpuriousWakeup: {
    const format::ScriptStep *Step = Steps.matchedStep(*Open.Current);
    if (!Step)
      return Inner.choose(Open);
    if (Open.Kind == ChoiceKind::StoreToRead)
      return Answer::readAtAge(Open.Current, Step->Age);
    uint8_t Flag =
        Open.Kind == ChoiceKind::EarlyTimeout ? Event::Failed : Event::Spurious;
    return Answer::pick(Step->Flags & Flag ? Open.Current : nullptr);
  }
  default:
    auto InScriptOrder = [&](Task &Each) {
      if (Offer Made = Open.OfferOf(Each); Made != Offer::Yes)
        return Made;
      Script::Verdict Says = Steps.consult(Each);
      return Says == Script::Verdict::Go     ? Offer::Due
             : Says == Script::Verdict::Free ? Offer::Yes
                                             : Offer::No;
    };
    Choice Narrowed = Open.withOffers(InScriptOrder);
    Narrowed.PolicyMakesDue = true;
    return Inner.choose(Narrowed);
  }
}

} // namespace impact::rt

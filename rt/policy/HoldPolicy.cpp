#include "policy/HoldPolicy.h"

namespace impact::rt {
namespace {

using format::Hold;

constexpr uint64_t HoldsStream = 2;

bool isOccurrence(const format::EventMatch &Match, uint32_t Visit) {
  return !Match.Occurrence || Match.Occurrence == Visit;
}

} // namespace

bool matchesPlace(const format::EventMatch &Match, const Task &Who,
                  ContextIndex Where) {
  return (!Match.Where || Match.Where == context(Where).Key) &&
         (!Match.Thread || Match.Thread == Who.Name);
}

HoldPolicy::HoldPolicy(Policy *Inner, const PlanView &Plan,
                       const OptionSet &Given)
    : PolicyWrapper(Inner), Holds(Plan.Holds), Outcomes(Plan.HoldOutcomes),
      Chance(Given.RandomSeed.Value, HoldsStream), MostWear(Given.FairSteps),
      MaxDelay(Given.MaxDelay.Nanoseconds) {
  States.resize(Holds.size());
}

void HoldPolicy::admitted(Task &Newcomer) {
  HoldsOnTask.resize(max(HoldsOnTask.size(), Newcomer.Row + 1));
  WaitedBeforeHold.resize(HoldsOnTask.size());
  AllVisits.resize(HoldsOnTask.size() * Holds.size());
  for (uint32_t Index = 0; Index < Holds.size(); ++Index)
    visitsOf(Newcomer, Index) = {};
  Inner.admitted(Newcomer);
}

void HoldPolicy::withdrawn(Task &Gone) {
  for (uint32_t Index = 0; Index < Holds.size(); ++Index)
    States[Index].Holding -= visitsOf(Gone, Index).IsHeld;
  HeldCount -= exchange(HoldsOnTask[Gone.Row], 0);
  if (Favoured == &Gone)
    Favoured = nullptr;
  Inner.withdrawn(Gone);
}

void HoldPolicy::leavePlan() {
  Holds = {};
  HeldCount = 0;
  for (uint32_t &Count : HoldsOnTask)
    Count = 0;
  Inner.leavePlan();
}

bool HoldPolicy::setHeld(const RunState &Run, const Task &Who, uint32_t Index,
                         bool Held) {
  bool &IsHeld = visitsOf(Who, Index).IsHeld;
  if (IsHeld == Held)
    return false;
  IsHeld = Held;
  HoldsOnTask[Who.Row] += Held ? 1 : -1;
  HeldCount += Held ? 1 : -1;
  HoldState &State = States[Index];
  if (Held && State.Holding++ == 0)
    State.Since = Run.Steps;
  // The held step itself counts, so that even a hold that ends at once wears.
  if (!Held && --State.Holding == 0)
    State.Wear += Run.Steps - State.Since + 1;
  return true;
}

// Holding tasks.

/// The task has come to the hold's event. Returns whether it is to wait there.
bool HoldPolicy::takesHold(uint32_t Index, const Task &Who) {
  HoldState &State = States[Index];
  bool AnotherHasDoneUntil =
      State.DoneByMany || (State.DoneBy && State.DoneBy != Who.Index + 1);
  if (State.Disabled || State.Wear >= MostWear || AnotherHasDoneUntil)
    return false;
  if (++State.Arrivals == 1 && Holds[Index].Flags & Hold::SpareFirst)
    return false;
  State.Disabled = Holds[Index].Flags & Hold::FirstOnly;
  return true;
}

void HoldPolicy::arrived(const RunState &Run, Task &Who) {
  for (uint32_t Index = 0; Index < Holds.size(); ++Index) {
    const Hold &Rule = Holds[Index];
    // A signal handler may have taken the task away from where it was held.
    setHeld(Run, Who, Index, false);
    if (matchesPlace(Rule.At, Who, Who.Next.Where) &&
        isOccurrence(Rule.At, ++visitsOf(Who, Index).At) &&
        takesHold(Index, Who)) {
      setHeld(Run, Who, Index, true);
      ++Outcomes[Index].Held;
      WaitedBeforeHold[Who.Row] = Run.WaitedForOutside;
    }
    if (Rule.Flags & Hold::UntilArrival)
      checkUntil(Run, Index, Who, Who.Next.Where);
  }
  Inner.arrived(Run, Who);
}

void HoldPolicy::completed(const RunState &Run, Task &Who,
                           const Operation &Done) {
  for (uint32_t Index = 0; Index < Holds.size(); ++Index)
    if (!(Holds[Index].Flags & Hold::UntilArrival))
      checkUntil(Run, Index, Who, Done.Where);
  Inner.completed(Run, Who, Done);
}

// Letting them go. A hold is satisfied if the event that it waits for comes,
// and broken if it has to give way without that.

void HoldPolicy::release(const RunState &Run, Task &Who, uint32_t Index,
                         bool Satisfied) {
  if (!setHeld(Run, Who, Index, false))
    return;
  ++(Satisfied ? Outcomes[Index].Satisfied : Outcomes[Index].Broken);
  if (!Satisfied && Holds[Index].Flags & Hold::BreakOnce)
    States[Index].Disabled = true;
  if (Holds[Index].Flags & Hold::RunOnRelease) {
    Favoured = &Who;
    FavouredSince = Run.Steps;
  }
}

void HoldPolicy::checkUntil(const RunState &Run, uint32_t Index,
                            const Task &Doer, ContextIndex Where) {
  const Hold &Rule = Holds[Index];
  if (!Rule.Until.Where || !matchesPlace(Rule.Until, Doer, Where) ||
      !isOccurrence(Rule.Until, ++visitsOf(Doer, Index).Until))
    return;
  if (HoldState &State = States[Index]; !(Rule.Flags & Hold::Rearm)) {
    State.DoneByMany |= State.DoneBy && State.DoneBy != Doer.Index + 1;
    State.DoneBy = Doer.Index + 1;
  }
  for (Task *Other : Run.Tasks)
    if (Other != &Doer)
      release(Run, *Other, Index, /*Satisfied=*/true);
}

void HoldPolicy::breakHoldsOf(const RunState &Run, Task &Who) {
  for (uint32_t Index = 0; Index < Holds.size(); ++Index) {
    release(Run, Who, Index, /*Satisfied=*/false);
    if (States[Index].Disabled && Holds[Index].Flags & Hold::BreakOnce)
      for (Task *Other : Run.Tasks)
        setHeld(Run, *Other, Index, false);
  }
}

void HoldPolicy::breakWornHolds(const RunState &Run) {
  for (uint32_t Index = 0; Index < Holds.size(); ++Index)
    if (const HoldState &State = States[Index];
        State.Holding > 0 && State.Wear + Run.Steps - State.Since >= MostWear)
      for (Task *Each : Run.Tasks)
        release(Run, *Each, Index, /*Satisfied=*/false);
}

/// Whether a held task is to wait some more for a signal from outside.
bool HoldPolicy::awaitsSignal(const RunState &Run) const {
  // In the whole run. That is time enough for a child to start and end, and
  // slows a search down little.
  constexpr uint64_t TimeForSignals = 20 * Millisecond;
  for (uint32_t Index = 0; Index < Holds.size(); ++Index)
    if (Holds[Index].Flags & Hold::AwaitSignal && States[Index].Holding > 0)
      return Run.WaitedForOutside < TimeForSignals;
  return false;
}

/// Whether the held tasks are to wait some more for a request on another
/// connection, which could then overtake theirs. The client lives in real time
/// and may notice, so max_delay limits this wait too.
bool HoldPolicy::awaitsRequest(const Choice &Open) const {
  // Most such waits are in vain, since the client may itself be waiting for the
  // held task. So each gets a share of what the run has left for all of them.
  constexpr uint64_t TimeForRequests = 200 * Millisecond, Shares = 8;
  bool Waits = false;
  for (Task *Each : Open.Tasks) {
    if (!Open.MayGetRequest || !isHeld(*Each) || !Open.offers(*Each))
      continue;
    uint64_t Before = WaitedBeforeHold[Each->Row];
    uint64_t Share = (TimeForRequests - min(TimeForRequests, Before)) / Shares;
    if (Open.Run.WaitedForOutside - Before >= min(Share, MaxDelay))
      return false;
    Waits = true;
  }
  return Waits;
}

/// Nothing else can run, so the held task of the lowest rank goes on. But if
/// the holds of all held tasks may outlast the next wait, time passes instead.
Answer HoldPolicy::resolveStall(const Choice &Open) {
  if (awaitsSignal(Open.Run) || awaitsRequest(Open))
    return {AnswerKind::AwaitOutside};
  uint32_t Outlasts = !Open.MayPassTime    ? 0
                      : Open.NextIsTimeout ? uint32_t{Hold::OutlastTimeouts}
                                           : uint32_t{Hold::OutlastSleeps};
  bool Waits = false;
  Task *Freed = pickLowestRank(Open, Chance, [&](Task &Each) {
    if (!isHeld(Each) || !Open.offers(Each))
      return Unranked;
    uint64_t Rank = 0;
    uint32_t Flags = 0;
    for (uint32_t Index = 0; Index < Holds.size(); ++Index)
      if (visitsOf(Each, Index).IsHeld) {
        Rank = max<uint64_t>(Rank, Holds[Index].Rank);
        Flags |= Holds[Index].Flags;
      }
    Waits |= (Flags & Outlasts) != 0;
    return Flags & Outlasts ? Unranked : Rank;
  });
  if (Freed) {
    breakHoldsOf(Open.Run, *Freed);
    return {AnswerKind::Retry, Freed};
  }
  if (!Waits)
    return {AnswerKind::Decline};
  // This wears the holds as a step does, since a periodic timer can make time
  // pass again and again without any step.
  for (HoldState &State : States)
    State.Wear += State.Holding > 0;
  breakWornHolds(Open.Run);
  return {AnswerKind::PassTime};
}

/// `Open` offers no task that is held.
Answer HoldPolicy::chooseNextTask(const Choice &Open) {
  if (!Favoured)
    return Inner.choose(Open);
  // The inner policies are still asked: a script or a spin may rule it out, and
  // a picker counts the steps.
  auto OnlyFavoured = [&](Task &Each) {
    return &Each == Favoured ? Open.OfferOf(Each) : Offer::No;
  };
  if (Answer Given = Inner.choose(Open.withOffers(OnlyFavoured)); Given.Who)
    return Given;
  // A favoured task that could not start at once stays so until it has run.
  if (Favoured->Schedule.LastTurn > FavouredSince)
    Favoured = nullptr;
  Choice Again = Open;
  Again.IsRepeat = true;
  return Inner.choose(Again);
}

Answer HoldPolicy::choose(const Choice &Open) {
  if (Open.IsReview) {
    Favoured = nullptr;
    breakWornHolds(Open.Run);
  }
  if (HeldCount == 0 && !Favoured)
    return Inner.choose(Open);

  auto NotHeld = [&](Task &Each) {
    // A held task still runs its signal handlers.
    return isHeld(Each) && !loadRelaxed(Each.Schedule.HasSignals)
               ? Offer::No
               : Open.OfferOf(Each);
  };
  switch (Open.Kind) {
  case ChoiceKind::WaiterToWake:
  case ChoiceKind::EarlyTimeout:
  case ChoiceKind::SpuriousWakeup:
  case ChoiceKind::EarlyTimer:
  case ChoiceKind::SignalTaker:
  case ChoiceKind::StoreToRead:
  case ChoiceKind::SpuriousFailure:
    // These decide how an event turns out, not who runs.
    return Inner.choose(Open);
  case ChoiceKind::NextTask:
    return chooseNextTask(Open.withOffers(NotHeld));
  case ChoiceKind::Stall:
    if (Answer Given = resolveStall(Open); Given.What != AnswerKind::Decline)
      return Given;
    break;
  default:
    break;
  }
  return Inner.choose(Open.withOffers(NotHeld));
}

} // namespace impact::rt

#include "policy/HoldPolicy.h"

#include <cstring>

namespace impact::rt {
namespace {

using format::Hold;

constexpr uint64_t HoldsStream = 2;

bool isOccurrence(const format::EventMatch &Match, uint32_t Visit) {
  return !Match.Occurrence || Match.Occurrence == Visit;
}

bool isInLoop(ContextIndex Where) {
  for (; Where != 0; Where = context(Where).Parent)
    if (const ContextDetail &Call = detail(Where);
        Call.Site && !(Call.Site->Flags & format::SiteRecord::InSystemHeader) &&
        strchr(Call.Table->string(Call.Site->Nesting), 'L'))
      return true;
  return false;
}

} // namespace

bool matchesPlace(const format::EventMatch &Match, const Task &Who,
                  ContextIndex Where) {
  return (!Match.Where || Match.Where == context(Where).Key) &&
         (!Match.Thread || Match.Thread == Who.Name);
}

HoldPolicy::HoldPolicy(Policy *Inner, FairPolicy &Fairness,
                       const PlanView &Plan, uint64_t Seed)
    : PolicyWrapper(Inner), Fairness(Fairness), Holds(Plan.Holds),
      Outcomes(Plan.HoldOutcomes), Chance(Seed, HoldsStream) {
  States.resize(Holds.size());
}

void HoldPolicy::admitted(Task &Newcomer) {
  HeldTasks.resize(max(HeldTasks.size(), Newcomer.Row + 1));
  AllVisits.resize(HeldTasks.size() * Holds.size());
  HeldCount -= HeldTasks[Newcomer.Row].Count;
  HeldTasks[Newcomer.Row] = {};
  for (uint32_t Index = 0; Index < Holds.size(); ++Index)
    visitsOf(Newcomer, Index) = {};
  Inner.admitted(Newcomer);
}

void HoldPolicy::leavePlan() {
  Holds = {};
  HeldCount = 0;
  for (HeldTask &Each : HeldTasks)
    Each = {};
  Inner.leavePlan();
}

bool HoldPolicy::setHeld(const Task &Who, uint32_t Index, bool Held) {
  bool &IsHeld = visitsOf(Who, Index).IsHeld;
  if (IsHeld == Held)
    return false;
  IsHeld = Held;
  HeldTasks[Who.Row].Count += Held ? 1 : -1;
  HeldCount += Held ? 1 : -1;
  return true;
}

// Holding tasks.

/// The task has come to the hold's event. Returns whether it is to wait there.
bool HoldPolicy::takesHold(uint32_t Index, const Task &Who) {
  HoldState &State = States[Index];
  bool AnotherHasDoneUntil =
      State.DoneByMany || (State.DoneBy && State.DoneBy != Who.Index + 1);
  if (State.Disabled || AnotherHasDoneUntil)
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
    setHeld(Who, Index, false);
    if (matchesPlace(Rule.At, Who, Who.Next.Where) &&
        isOccurrence(Rule.At, ++visitsOf(Who, Index).At) &&
        takesHold(Index, Who)) {
      setHeld(Who, Index, true);
      HeldTasks[Who.Row].Since = Run.Steps;
      ++Outcomes[Index].Held;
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
  if (!setHeld(Who, Index, false))
    return;
  ++(Satisfied ? Outcomes[Index].Satisfied : Outcomes[Index].Broken);
  if (!Satisfied && Holds[Index].Flags & Hold::BreakOnce)
    States[Index].Disabled = true;
  if (Holds[Index].Flags & Hold::RunOnRelease)
    Fairness.favour(Run, Who);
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
        setHeld(*Other, Index, false);
  }
}

void HoldPolicy::breakOldHolds(const RunState &Run) {
  for (Task *Each : Run.Tasks) {
    if (!isHeld(*Each) || Run.Steps - HeldTasks[Each->Row].Since <= LongestHold)
      continue;
    // The other tasks never come to rest, so a second try would end the same
    // way.
    for (uint32_t Index = 0; Index < Holds.size(); ++Index)
      States[Index].Disabled |= visitsOf(*Each, Index).IsHeld;
    breakHoldsOf(Run, *Each);
  }
}

/// A task that sleeps in a loop may wake at any moment of a real run. So every
/// hold lets it do a few rounds, as long as that leaves each timeout most of
/// its length. Any other sleep is the program's way to let its threads get on.
bool HoldPolicy::isBackgroundRound(const RunState &Run,
                                   const Task &Sleeper) const {
  constexpr uint32_t BackgroundRounds = 3;
  constexpr uint64_t ShareOfTimeout = 4;
  if (SleepsOutlasted >= BackgroundRounds || Sleeper.Index == 0 ||
      Sleeper.Next.What != Action::Wake)
    return false;
  uint64_t TimeAfterRound = TimeOutlasted + Sleeper.Schedule.Waiting.Length;
  for (const Task *Other : Run.Tasks)
    if (const WaitState &Waiting = Other->Schedule.Waiting;
        Waiting.IsWaiting && !Waiting.isSleep() &&
        TimeAfterRound > Waiting.Length / ShareOfTimeout)
      return false;
  return isInLoop(Sleeper.Next.Where);
}

/// Nothing else can run, so the held task of the lowest rank goes on. Returns
/// null if there is none, or if its holds outlast the next sleep.
Task *HoldPolicy::breakOneHold(const Choice &Open) {
  bool Outlasted = false;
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
    bool Outlasts = Open.NextSleeper && SleepsOutlasted < MostSleepsOutlasted &&
                    (Flags & Hold::OutlastSleeps ||
                     isBackgroundRound(Open.Run, *Open.NextSleeper));
    Outlasted |= Outlasts;
    return Outlasts ? Unranked : Rank;
  });
  if (Freed) {
    breakHoldsOf(Open.Run, *Freed);
  } else if (Outlasted) {
    ++SleepsOutlasted;
    TimeOutlasted += Open.SleepLeft;
  }
  return Freed;
}

Answer HoldPolicy::choose(const Choice &Open) {
  if (HeldCount == 0)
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
    // These decide how a wait ends, not who runs.
    return Inner.choose(Open);
  case ChoiceKind::Stall:
    if (Task *Freed = breakOneHold(Open))
      return {AnswerKind::Retry, Freed};
    break;
  default:
    if (Open.IsReview)
      breakOldHolds(Open.Run);
  }
  return Inner.choose(Open.withOffers(NotHeld));
}

} // namespace impact::rt

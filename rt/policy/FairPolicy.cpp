#include "policy/FairPolicy.h"

namespace impact::rt {

static constexpr uint64_t SliceStream = 3, SpinStream = 4;

/// A slice twice as long is half as likely, so that each order of magnitude
/// gets the same share of the run. No slice is longer than the run so far.
static uint64_t drawSliceLength(Random &Chance, const RunState &Run) {
  // A switch costs as much as dozens of steps, which the mean should exceed.
  constexpr uint64_t Shortest = 16, MostDoublings = 40;
  uint64_t Range =
      Shortest << __builtin_ctzll(Chance.next() | uint64_t{1} << MostDoublings);
  return 1 + Chance.below(min(Range, max(Run.Steps, Shortest)));
}

FairPolicy::FairPolicy(Policy *Inner, const OptionSet &Given)
    : PolicyWrapper(Inner), FairSteps(Given.FairSteps),
      SliceChance(Given.RandomSeed.Value, SliceStream),
      SpinChance(Given.RandomSeed.Value, SpinStream) {}

Task *FairPolicy::continueOrStartSlice(const Choice &Open,
                                       const Choice &NotSpinning) {
  Task *Current = Open.Current;
  if (Current && busySteps(Open.Run) < SliceEnd &&
      (SliceIsBlind ? Open.offers(*Current)
                    : Current->Next.What != Action::Yield &&
                          NotSpinning.offers(*Current)))
    return Current;

  auto Equal = [](Task &) { return 0; };
  Task *Next = pickLowestRank(NotSpinning, SliceChance, Equal);
  if (!Next)
    return nullptr;
  // Most slices pass over the tasks that spin, which keeps the run short.
  constexpr uint64_t BlindSlicesPerThousand = 60;
  SliceIsBlind = SliceChance.perThousand(BlindSlicesPerThousand);
  SliceEnd = busySteps(Open.Run) + drawSliceLength(SliceChance, Open.Run);
  return SliceIsBlind ? pickLowestRank(Open, SliceChance, Equal) : Next;
}

IMPACT_INLINE bool FairPolicy::isLong(const RunState &Run) const {
  // A server that comes to rest between requests has starved no task.
  return busySteps(Run) >= FairSteps &&
         Run.Steps - Run.StepsAtRest >= FairSteps;
}

uint64_t FairPolicy::stepsLeftInSlice(const RunState &Run) {
  if (SpinnerPickedAt != Never && Run.Steps >= FairSteps)
    return SpinSliceEnd - min(SpinSliceEnd, SpinSteps + 1);
  return isLong(Run) ? SliceEnd - min(SliceEnd, busySteps(Run) + 1) : 0;
}

IMPACT_INLINE Answer FairPolicy::chooseNextTask(const Choice &Open) {
  bool IsLong = isLong(Open.Run);
  if (!IsLong && !Open.Run.mayHaveSpinners())
    return Inner.choose(Open);

  // A spinning task whose timeout has expired is about to do something new.
  auto UnlessSpinning = [&](Task &Each) {
    if (!Open.Run.isSpinning(Each) || Each.Schedule.Waiting.Expired)
      return Open.OfferOf(Each);
    return Open.isDue(Each) ? Offer::Due : Offer::No;
  };
  Choice NotSpinning = Open.withOffers(UnlessSpinning);
  return IsLong ? Answer::pick(continueOrStartSlice(Open, NotSpinning))
                : Inner.choose(NotSpinning);
}

/// Spinning tasks get their slices in turn.
Task *FairPolicy::nextSpinner(const Choice &Open) {
  Task *Next = Open.Current;
  if (!Next || SpinSteps >= SpinSliceEnd || !Open.offers(*Next)) {
    Next = pickLowestRank(Open, SpinChance,
                          [](Task &Each) { return Each.Schedule.LastTurn; });
    if (Next)
      SpinSliceEnd = SpinSteps + drawSliceLength(SpinChance, Open.Run);
  }
  SpinnerPickedAt = Next ? Open.Run.Steps : Never;
  return Next;
}

void FairPolicy::arrived(const RunState &Run, Task &Who) {
  if (SpinnerPickedAt != Never)
    SpinSteps += Run.Steps - SpinnerPickedAt;
  SpinnerPickedAt = Never;
  Inner.arrived(Run, Who);
}

Answer FairPolicy::choose(const Choice &Open) {
  if (Open.Kind == ChoiceKind::NextTask)
    return chooseNextTask(Open);
  if (Open.Kind == ChoiceKind::NextSpinner)
    return Answer::pick(nextSpinner(Open));
  return Inner.choose(Open);
}

} // namespace impact::rt

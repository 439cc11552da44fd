#include "policy/FairPolicy.h"

namespace impact::rt {

/// Of the tasks on offer that have not run after step `Since`, the one that has
/// waited longest. A task that is due needs no help.
static Task *longestWaiting(const Choice &Open, uint64_t Since) {
  Task *Longest = nullptr;
  for (Task *Each : Open.Tasks)
    if (uint64_t LastTurn = Each->Schedule.LastTurn;
        LastTurn <= Since && Open.OfferOf(*Each) == Offer::Yes &&
        (!Longest || LastTurn < Longest->Schedule.LastTurn))
      Longest = Each;
  return Longest;
}

void FairPolicy::favour(const RunState &Run, Task &Who) {
  Favoured = &Who;
  FavouredSince = Run.Steps;
}

void FairPolicy::withdrawn(Task &Gone) {
  if (Favoured == &Gone)
    Favoured = nullptr;
  Inner.withdrawn(Gone);
}

IMPACT_NOINLINE void FairPolicy::favourStarvedTask(const Choice &Open) {
  Favoured = nullptr;
  if (Open.Run.Steps <= LongestStarvation)
    return;
  Task *Starved = longestWaiting(Open, Open.Run.Steps - LongestStarvation - 1);
  if (!Starved)
    return;
  favour(Open.Run, *Starved);
  if (Open.Current)
    Inner.demote(*Open.Current);
}

IMPACT_INLINE Answer FairPolicy::chooseNextTask(const Choice &Open) {
  if (Open.IsReview)
    favourStarvedTask(Open);
  if (!Favoured && !Open.Run.mayHaveSpinners())
    return Inner.choose(Open);

  // A spinning task whose timeout has expired is about to do something new.
  auto NotSpinning = [&](Task &Each) {
    if (!Open.Run.isSpinning(Each) || Each.Schedule.Waiting.Expired)
      return Open.OfferOf(Each);
    return Open.isDue(Each) ? Offer::Due : Offer::No;
  };
  if (Favoured && NotSpinning(*Favoured) != Offer::No) {
    // The picker is still asked, since it counts the steps.
    auto OnlyFavoured = [&](Task &Each) {
      return &Each == Favoured ? Offer::Yes : Offer::No;
    };
    return Inner.choose(Open.withOffers(OnlyFavoured));
  }
  // A favoured task that could not start at once stays so until it has run.
  if (Favoured && Favoured->Schedule.LastTurn > FavouredSince)
    Favoured = nullptr;
  return Inner.choose(Open.withOffers(NotSpinning));
}

/// Spinning tasks take turns. A switch costs far more than a spin, so once they
/// have spun for a while each gets a longer turn, and later a yield no longer
/// ends it.
Task *FairPolicy::nextSpinner(const Choice &Open) {
  constexpr uint64_t ShortTurn = 8, LongTurn = 512, SpinsThatHeedYields = 1000;
  uint64_t Spins = Open.Run.IdleSpins;
  if (Task *Current = Open.Current) {
    bool Yields =
        Current->Next.What == Action::Yield && Spins < SpinsThatHeedYields;
    bool TurnIsOver =
        (Spins + 1) % (Spins < SpinsBeforeStall ? ShortTurn : LongTurn) == 0;
    if (!Yields && !TurnIsOver && Open.OfferOf(*Current) == Offer::Yes)
      return Current;
  }
  return longestWaiting(Open, Open.Run.Steps);
}

Answer FairPolicy::choose(const Choice &Open) {
  if (Open.Kind == ChoiceKind::NextTask)
    return chooseNextTask(Open);
  if (Open.Kind == ChoiceKind::NextSpinner)
    return Answer::pick(nextSpinner(Open));
  return Inner.choose(Open);
}

} // namespace impact::rt

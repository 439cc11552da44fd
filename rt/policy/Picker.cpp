#include "policy/Picker.h"

namespace impact::rt {

static constexpr uint64_t PickerStream = 1, WeakReadStream = 5;

Picker::Picker(const OptionSet &Given)
    : Chance(Given.RandomSeed.Value, PickerStream),
      EarlyTimeouts(max(Given.EarlyTimeouts, Given.Overtaking)),
      SpuriousWakeups(Given.SpuriousWakeups), WeakReads(Given.WeakReads),
      WeakChance(Given.RandomSeed.Value, WeakReadStream) {}

IMPACT_INLINE Task *Picker::pickNextTask(const Choice &Open) {
  if (Open.Current && !Open.IsRepeat && keepsRunning(Open.Run, *Open.Current) &&
      Open.offers(*Open.Current))
    return Open.Current;
  Candidates.resizeUninitialised(Open.Tasks.size());
  Task **End = Candidates.begin();
  FunctionRef<Offer(Task &)> OfferOf = Open.OfferOf;
  for (Task *Each : Open.Tasks)
    if (OfferOf(*Each) != Offer::No)
      *End++ = Each;
  Candidates.resizeUninitialised(End - Candidates.begin());
  return Candidates.empty() ? nullptr : &pickAmong(Candidates);
}

Answer Picker::choose(const Choice &Open) {
  auto YesIf = [&](bool Yes) {
    return Answer::pick(Yes ? Open.Current : nullptr);
  };
  // A choice that concerns one task draws from that task's own stream, so that
  // it leaves the choice of tasks alone.
  switch (Open.Kind) {
  case ChoiceKind::NextTask:
    return Answer::pick(pickNextTask(Open));
  case ChoiceKind::GoOnFromStart:
    // It has just been picked. To pick again would halve its odds.
    return YesIf(Open.offers(*Open.Current));
  case ChoiceKind::WaiterToWake:
    return Answer::pick(
        pickLowestRank(Open, Open.Current->Chance, [](Task &) { return 0; }));
  case ChoiceKind::EarlyTimeout:
    return YesIf(Open.Current->Chance.perThousand(EarlyTimeouts));
  case ChoiceKind::SpuriousWakeup:
    return YesIf(Open.Current->Chance.perThousand(SpuriousWakeups));
  case ChoiceKind::EarlyTimer:
    // This is asked at every step. Falling odds give each order of magnitude of
    // the run's length the same number of firings.
    return YesIf(EarlyTimeouts > 0 &&
                 Open.Current->Chance.below(Open.Run.Steps + 1) == 0 &&
                 Open.Current->Chance.perThousand(EarlyTimeouts));
  case ChoiceKind::SignalTaker:
    for (Task *Each : Open.Tasks)
      if (Open.offers(*Each))
        return Answer::pick(Each);
    break;
  case ChoiceKind::StoreToRead: {
    if (!WeakChance.perThousand(WeakReads))
      break;
    format::WeakOffers Offers = Open.Current->Next.Offers;
    unsigned Limit = 1 + WeakChance.below(format::oldestOnOffer(Offers));
    return Answer::readAtAge(Open.Current,
                             format::oldestOnOffer(Offers, Limit));
  }
  case ChoiceKind::SpuriousFailure:
    return YesIf(WeakChance.perThousand(WeakReads));
  case ChoiceKind::NextSpinner:
  case ChoiceKind::Stall:
    break;
  }
  return {};
}

} // namespace impact::rt

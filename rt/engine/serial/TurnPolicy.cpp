#include "engine/serial/TurnPolicy.h"

namespace impact::rt {

static bool hasTurnsToSave(const RunState &Run) {
  return Driver.isOtherProcess() && Run.Tasks.size() > 1;
}

const Input *TurnPolicy::savedTurn(const RunState &Run) const {
  return hasTurnsToSave(Run) && !HasDiverged ? Inputs.peekTurn() : nullptr;
}

void TurnPolicy::completed(const RunState &Run, Task &Who,
                           const Operation &Done) {
  if (const Input *Saved = savedTurn(Run)) {
    StallsWaited = 0;
    if (Saved->Thread == Who.Name && ++EventsRepeated >= Saved->Events) {
      EventsRepeated = 0;
      Inputs.pass(*Saved);
    }
  } else if (hasTurnsToSave(Run)) {
    if (!Latest || Latest->Thread != Who.Name)
      Latest = Inputs.addTurn(Who, Done.Time);
    if (Latest)
      ++Latest->Events;
  }
  Inner.completed(Run, Who, Done);
}

void TurnPolicy::leavePlan() {
  Latest = nullptr;
  EventsRepeated = 0;
  HasDiverged = false;
  Inner.leavePlan();
}

/// The task whose turn it is cannot run. Time may change that.
Answer TurnPolicy::resolveStall(const Choice &Open) {
  constexpr uint32_t StallsForTime = 1000;
  if (!Open.offersAny())
    return {};
  if (Open.MayPassTime && ++StallsWaited < StallsForTime)
    return {AnswerKind::PassTime};
  HasDiverged = true;
  return {AnswerKind::Retry};
}

Answer TurnPolicy::choose(const Choice &Open) {
  const Input *Saved = savedTurn(Open.Run);
  if (!Saved)
    return Inner.choose(Open);
  switch (Open.Kind) {
  case ChoiceKind::Stall:
    return resolveStall(Open);
  case ChoiceKind::NextTask:
  case ChoiceKind::NextSpinner:
  case ChoiceKind::GoOnFromStart: {
    auto InSavedOrder = [&](Task &Each) {
      if (Offer Made = Open.OfferOf(Each); Made != Offer::Yes)
        return Made;
      return Each.Name == Saved->Thread ? Offer::Due : Offer::No;
    };
    Choice Narrowed = Open.withOffers(InSavedOrder);
    Narrowed.PolicyMakesDue = true;
    return Inner.choose(Narrowed);
  }
  default:
    return Inner.choose(Open);
  }
}

} // namespace impact::rt

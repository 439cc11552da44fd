#include "policy/Pickers.h"

#include "engine/Scheduler.h"
#include "model/options/Options.h"

namespace impact::rt {
namespace {

constexpr uint64_t PickerStream = 1;
/// Fresh priorities lie above this, and demoted ones below.
constexpr uint64_t PriorityFloor = uint64_t{1} << 62;

Random PickerChance;
uint64_t LowestPriority, Admissions, PickerSteps;
Vector<uint64_t> PriorityChanges;

uint64_t randomPriority() { return PriorityFloor | PickerChance.next() >> 2; }

/// A switch costs as much as dozens of steps, so in a long run they get rarer.
bool savesSwitch() {
  constexpr uint64_t StepsAtFullRate = 20000, LongestStretch = 500;
  uint64_t Stretch = min(work() / StepsAtFullRate + 1, LongestStretch);
  return Stretch > 1 && PickerChance.below(Stretch) != 0;
}

/// The event that the thread has just done decides anew the events that it was
/// racing with.
void redrawRivals(const Contender &Current) {
  uint64_t Object = Current.Self->LatestObject;
  for (Contender *Other : Contenders)
    if (Other == &Current ||
        (Object != 0 && Other->Self->Next.Object == Object))
      Other->Priority = randomPriority();
}

} // namespace

void startPicker() {
  PickerChance = Random(Options.RandomSeed.Value, PickerStream);
  LowestPriority = PriorityFloor;
  Admissions = PickerSteps = 0;
  PriorityChanges.clear();
  constexpr uint64_t DeepestBug = 1000;
  if (Options.Picker == PickerKind::Pct)
    for (uint64_t Change = 1; Change < min(Options.PctDepth, DeepestBug);
         ++Change)
      PriorityChanges.push(1 + PickerChance.below(Options.PctSteps));
}

void admitToPicker(Contender &Newcomer) {
  ++Admissions;
  if (Options.Picker == PickerKind::Oldest)
    Newcomer.Priority = 2 * PriorityFloor - Admissions;
  else if (Options.Picker == PickerKind::Newest)
    Newcomer.Priority = PriorityFloor + Admissions;
  else
    Newcomer.Priority = randomPriority();
}

bool pickerKeeps(Contender &Current) {
  switch (Options.Picker) {
  case PickerKind::Random:
    return savesSwitch() || !PickerChance.perThousand(Options.SwitchRate);
  case PickerKind::Pct:
    ++PickerSteps;
    for (uint64_t Step : PriorityChanges)
      if (Step == PickerSteps)
        demote(Current);
    return false;
  case PickerKind::Pos:
    if (savesSwitch())
      return true;
    redrawRivals(Current);
    return false;
  case PickerKind::Oldest:
  case PickerKind::Newest:
    break;
  }
  return true;
}

Contender &pickAmong(const Vector<Contender *> &Candidates) {
  if (Options.Picker == PickerKind::Random && Candidates.size() > 1)
    return *Candidates[PickerChance.below(Candidates.size())];
  Contender *Best = Candidates[0];
  for (Contender *Candidate : Candidates)
    if (Candidate->Priority > Best->Priority)
      Best = Candidate;
  return *Best;
}

void demote(Contender &Greedy) { Greedy.Priority = --LowestPriority; }

} // namespace impact::rt

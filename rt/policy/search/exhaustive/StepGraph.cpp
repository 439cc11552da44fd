#include "policy/search/exhaustive/StepGraph.h"

namespace impact::search {

void StepGraph::add(const Step &Added) {
  if (Added.How == Effect::Modifies)
    Histories[Added.Target].push(Steps.size());
  Steps.push(Added);
}

/// An atomic's record has the value that it found. So the value at a place is
/// that of the next write, which also shows any plain write in between.
bool StepGraph::findsExpected(const Step &Exchange, uint32_t Place) const {
  const Vector<StepIndex> &History = Histories[Exchange.Target];
  for (; Place < History.size(); ++Place)
    if (const Step &Next = Steps[History[Place]];
        Next.writesAtomic() && Next.Object == Exchange.Object &&
        Next.Size == Exchange.Size)
      return Next.Value == Exchange.Expected;
  return Exchange.Value == Exchange.Expected;
}

/// A semaphore's value at a place. No step records its initial value, so this
/// works back from the value after the next step.
uint64_t StepGraph::tokensAt(uint32_t Semaphore, uint32_t Place) const {
  const Vector<StepIndex> &History = Histories[Semaphore];
  if (Place == History.size())
    return Place > 0 ? Steps[History[Place - 1]].Value : 0;
  const Step &Next = Steps[History[Place]];
  return Next.What == Action::Take ? Next.Value + 1 : Next.Value - 1;
}

uint64_t StepGraph::valueAfter(const Step &Moving, uint32_t Place) const {
  switch (Moving.What) {
  case Action::Take:
    return tokensAt(Moving.Target, Place) - 1;
  case Action::Post:
    return tokensAt(Moving.Target, Place) + 1;
  case Action::Lock:
    return static_cast<uint64_t>(format::LockValue::Exclusive);
  case Action::LockShared:
    return static_cast<uint64_t>(format::LockValue::Shared);
  default:
    return Moving.Value;
  }
}

/// Whether a lock is free, a semaphore positive, or a thread at its end.
bool StepGraph::isAvailable(const Step &Taking, uint32_t Place) const {
  using format::LockValue;
  const Vector<StepIndex> &History = Histories[Taking.Target];
  const Step *Before = Place > 0 ? &Steps[History[Place - 1]] : nullptr;
  if (Taking.What == Action::Join)
    return Before;
  if (Taking.What == Action::Take)
    return tokensAt(Taking.Target, Place) > 0;
  bool IsLockStep = Before && rt::actsOnLock(Before->What);
  auto State = IsLockStep ? LockValue{Before->Value} : LockValue::Free;
  return Taking.What == Action::LockShared ? State != LockValue::Exclusive
                                           : State == LockValue::Free;
}

Result StepGraph::resultAt(const Step &Moving, uint32_t Place) const {
  bool IsTimed = Moving.Timeout != StepRecord::NoTimeout;
  if (Moving.Target == NoObject)
    return {Effect::None, Moving.TimesOut};
  if (format::onlyReads(Moving.What))
    return {Effect::Reads};
  switch (Moving.What) {
  case Action::AtomicUpdate:
    return {!Moving.has(StepRecord::Compares) || findsExpected(Moving, Place)
                ? Effect::Modifies
                : Effect::Reads};
  case Action::Lock:
  case Action::LockShared:
  case Action::Take:
  case Action::Join:
    if (Moving.has(StepRecord::Reenters) && Moving.Position != 0)
      return {Moving.How, Moving.TimesOut};
    if (isAvailable(Moving, Place))
      return {Effect::Modifies};
    return {Effect::Reads, IsTimed, !IsTimed && !Moving.has(StepRecord::Try)};
  case Action::Wake: {
    if (Moving.Causer != NoStep && Steps[Moving.Causer].Place < Place)
      return {};
    bool IsSpurious = Moving.has(StepRecord::MayEndSpuriously);
    return {Effect::Modifies, IsTimed && !IsSpurious, !IsTimed && !IsSpurious};
  }
  default:
    return {Effect::Modifies};
  }
}

bool StepGraph::happensBefore(const Step &Earlier, const Step &Later) const {
  if (Earlier.Lane == Later.Lane)
    return Earlier.Index < Later.Index;
  return Earlier.ClockWidth > 0 && Earlier.Slot < Later.ClockWidth &&
         Clocks[Later.ClockStart + Earlier.Slot] >=
             Clocks[Earlier.ClockStart + Earlier.Slot];
}

Step renumbered(Step Of, const Vector<StepIndex> &NewIndex) {
  StepIndex *Links[] = {&Of.Previous, &Of.Causer, &Of.Resumer};
  for (StepIndex *Link : Links)
    *Link = *Link < NewIndex.size() ? NewIndex[*Link] : NoStep;
  return Of;
}

StepGraph StepGraph::select(View<bool> Keep,
                            Vector<StepIndex> &NewIndex) const {
  StepGraph Part{.Histories = OwnedVector<Vector<StepIndex>>(Histories.size()),
                 .Lanes = Lanes,
                 .Rules = Rules,
                 .Clocks = Clocks};
  NewIndex.clear();
  for (StepIndex Each = 0; Each < Keep.size(); ++Each) {
    NewIndex.push(Keep[Each] ? Part.Steps.size() : NoStep);
    if (Keep[Each])
      Part.add(renumbered(Steps[Each], NewIndex));
  }
  return Part;
}

} // namespace impact::search

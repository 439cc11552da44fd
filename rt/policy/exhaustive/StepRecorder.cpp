#include "policy/exhaustive/StepRecorder.h"

#include "model/Conflict.h"

namespace impact::rt {

StepRecord *StepRecorder::add(const Task &Who, uint32_t Lane) {
  StepRecord Blank{.Timeout = StepRecord::NoTimeout,
                   .Thread = Who.Name,
                   .Lane = Lane,
                   .Variants = 1,
                   .What = Action::Start};
  return Records.push(Blank) ? Records.end() - 1 : nullptr;
}

bool StepRecorder::describe(StepRecord &Step, const Task &Who) {
  const Operation &Next = Who.Next;
  const format::Context &Leaf = context(Next.Where);
  Step.Where = Leaf.Key;
  Step.What = announcesLock(Next) ? Leaf.What : Next.What;
  Step.Order = Next.Order;
  Step.Timeout = StepRecord::NoTimeout;
  Footprint Touched = footprintOf(Next);
  Step.Size = Touched.End - Touched.Start;
  Step.Object = Next.What == Action::Finish ? Who.Name
                : Next.What == Action::Join ? (Next.Peer ? Next.Peer->Name : 0)
                                            : Next.Object;
  Step.Flags &= StepRecord::Suspended | StepRecord::AfterYield |
                StepRecord::AfterUnseenCode;
  auto FlagIf = [&](bool Holds, uint16_t Flag) {
    Step.Flags |= Holds ? Flag : 0;
  };
  FlagIf(Next.Flags & Event::Try, StepRecord::Try);
  FlagIf(Next.What == Action::Lock && Next.Sync->Lock.isHeldBy(Who.Index),
         StepRecord::Reenters);
  FlagIf(Next.What == Action::Send && Next.Object == OutputChannel,
         StepRecord::IsLocal);
  if (format::isAtomicAccess(Next.What)) {
    Step.FailureOrder = Who.Atomic.FailureOrder;
    FlagIf(detail(Next.Where).IsLibraryAtomic || Who.IgnoredOrder ||
               Who.Atomic.Traits & format::InPlace ||
               Next.Argument > AtomicValue::MostBytes,
           StepRecord::NeverStale);
    FlagIf(Who.Atomic.Expected, StepRecord::Compares);
    FlagIf(Who.Atomic.Traits & format::WeakExchange &&
               !(Step.Flags & StepRecord::NeverStale) &&
               !Who.Schedule.HasJustFailed,
           StepRecord::MayFailSpuriously);
    if (Who.Atomic.Expected)
      Step.Expected = hashOfValue(
          AtomicValue::at(addressOf(Who.Atomic.Expected), Next.Argument));
  }
  if (!KeepsClocks || Step.Flags & StepRecord::Suspended)
    return true;

  uint32_t *Clock = Clocks.claim(Who.Clock.width());
  if (!Clock)
    return false;
  Step.ClockStart = Clock - Clocks.begin();
  Step.ClockWidth = Who.Clock.width();
  Step.Slot = static_cast<uint16_t>(Who.ClockSlot);
  for (uint32_t Index = 0; Index < Step.ClockWidth; ++Index)
    Clock[Index] = Who.Clock.get(Slot{Index});
  return true;
}

uint64_t valueFound(const Task &Who, const Operation &Done) {
  using format::LockValue;
  if (format::isAtomicAccess(Done.What))
    return hashOfValue(Done.Stale ? Done.Stale->Bytes : Who.Atomic.ValueBefore);
  if (!actsOnLock(Done.What))
    return Done.Argument;
  const LockState &Lock = Done.Sync->Lock;
  return static_cast<uint64_t>(Lock.Depth > 0     ? LockValue::Exclusive
                               : Lock.Readers > 0 ? LockValue::Shared
                                                  : LockValue::Free);
}

void StepRecorder::complete(StepRecord &Step, const Task &Who,
                            const Operation &Done) {
  Step.Value = format::isAtomicAccess(Done.What)
                   ? hashOfValue(Who.Atomic.ValueBefore)
                   : valueFound(Who, Done);
  Step.Age = Done.Age;
  Step.Flags &= ~StepRecord::Running;
  Step.Flags |= (Done.Flags & Event::Failed ? StepRecord::Failed : 0) |
                (Done.Flags & Event::Spurious ? StepRecord::Spurious : 0);
  if (Done.What == Action::Wake)
    Step.Cause = Done.Argument;
  Step.Position = Done.Position;
}

bool StepRecorder::isUpToDate(const Task &Who, uint32_t Count) const {
  auto Modifies = [](const StepRecord &Step) {
    return !format::onlyReads(Step.What) && !(Step.Flags & StepRecord::Failed);
  };
  for (const StepRecord *Own = Records.end();
       Count > 0 && Own-- != Records.begin();) {
    if (Own->Thread != Who.Name || Own->Position == 0)
      continue;
    --Count;
    if (Own->Age > 0 || Own->Flags & StepRecord::Spurious)
      return false;
    for (const StepRecord &Other : Records)
      if (Other.Position > Own->Position && Other.Thread != Who.Name &&
          Other.Object == Own->Object && Own->Object != 0 && Modifies(Other))
        return false;
  }
  return true;
}

} // namespace impact::rt

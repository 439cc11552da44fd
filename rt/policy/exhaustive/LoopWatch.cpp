#include "policy/exhaustive/LoopWatch.h"

#include "policy/exhaustive/StepRecorder.h"

namespace impact::rt {

/// By how much the step has raised an atomic or a semaphore.
static uint64_t amountAdded(const Task &Who, const Operation &Done) {
  if (!Done.Changed)
    return 0;
  if (Done.What == Action::Post || Done.What == Action::Take)
    return Done.What == Action::Post ? 1 : UINT64_MAX;
  if (!format::isAtomicAccess(Done.What))
    return 0;
  return hashOfValue(AtomicValue::at(Done.Object, Done.Argument)) -
         hashOfValue(Who.Atomic.ValueBefore);
}

/// Whether the step has changed something that no later step can undo.
static bool changesForGood(const Operation &Done) {
  switch (Done.What) {
  case Action::AtomicStore:
  case Action::AtomicUpdate:
    return Done.Changed && Done.Argument > AtomicValue::MostBytes;
  case Action::Join:
  case Action::Send:
  case Action::Receive:
    return Done.Changed;
  case Action::Signal:
  case Action::Broadcast:
    return Done.Sync && Done.Sync->Queue.Sleepers > 0;
  case Action::Wake:
    return Done.Argument != 0;
  case Action::AtomicLoad:
  case Action::Take:
  case Action::Post:
  case Action::Read:
  case Action::Acquire:
  case Action::Fence:
  case Action::Lock:
  case Action::Unlock:
  case Action::LockShared:
  case Action::UnlockShared:
  case Action::Wait:
  case Action::Sleep:
  case Action::Enter:
    return false;
  default:
    return true;
  }
}

void LoopWatch::noteStep(const Task &Who, const Operation &Done,
                         uint64_t Timeout) {
  Now.Alternations +=
      LatestStep != context(Done.Where).Key || LatestObject != Done.Object;
  LatestStep = context(Done.Where).Key;
  LatestObject = Done.Object;
  ++Now.Steps;
  Now.Changes += changesForGood(Done);
  uint64_t Added = amountAdded(Who, Done);
  Now.ValueChanges += Added != 0;
  Now.Balance += Added * (format::scramble(Done.Object) | 1);
  Now.Releases +=
      Done.What == Action::Unlock || Done.What == Action::UnlockShared ||
      Done.What == Action::Post ||
      (format::writesAtomically(Done) && format::releases(Done.Order));
  if (Timeout != Never && Done.Flags & Event::Failed)
    Now.Slept += max<uint64_t>(Timeout, 1);
  Now.Signature += format::combine(
      format::combine(LatestStep + (Done.Flags & Event::Failed), Done.Object),
      valueFound(Who, Done));
}

Round::Kind LoopWatch::judge(const ActiveLoop &Before,
                             const ActiveLoop &After) const {
  const Tally &Then = Before.AtHeader;
  bool Wrote = Now.PlainWrites != Then.PlainWrites;
  // Another task can see a plain write only through a release, or by a race.
  if (Now.Steps == Then.Steps || Now.Changes != Then.Changes ||
      Now.Balance != Then.Balance || After.Locks != Before.Locks ||
      (Wrote && Now.Releases != Then.Releases))
    return Round::Useful;
  if (!Wrote && Now.ValueChanges == Then.ValueChanges &&
      After.Header.IsWholeState && After.OwnState == Before.OwnState)
    return Round::Idle;
  return After.PreviousSignature == Before.PreviousSignature ? Round::Repeated
                                                             : Round::Counting;
}

Round LoopWatch::noteHeader(const Task &Who, const LoopHeader &Header) {
  auto IsInside = [&](const LoopHeader &Other) {
    return Other.Frame < Header.Frame ||
           (Other.Frame == Header.Frame && Other.Depth > Header.Depth);
  };
  while (!Loops.empty() && IsInside(Loops.back().Header))
    Loops.pop();

  ActiveLoop After{Header, Now,
                   format::combine(Header.State + Who.RandomDraws,
                                   Who.Schedule.AllClockReads),
                   0, 0};
  for (const HeldLock &Held : Who.Held)
    After.Locks += format::scramble(Held.Address + Held.Shared);
  if (Loops.empty() || !Loops.back().Header.isOfSameLoop(Header)) {
    Loops.push(After);
    return {};
  }
  ActiveLoop Before = replace(Loops.back(), After);
  if (Header.IsEntry)
    return {};

  After.PreviousSignature = Now.Signature - Before.AtHeader.Signature;
  Round::Kind What = judge(Before, After);
  if (What != Round::Useful)
    Loops.back() = After;
  return {What,
          format::combine(LatestStep, Header.Calls << 32 | Header.Depth) | 1,
          LatestStep,
          Now.Steps - Before.AtHeader.Steps,
          Now.Alternations == Before.AtHeader.Alternations,
          Now.Slept - Before.AtHeader.Slept};
}

} // namespace impact::rt

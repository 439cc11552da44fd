#include "observe/behaviours/Behaviours.h"

#include "model/Conflict.h"
#include "model/options/Options.h"
#include "observe/Trace.h"

namespace impact::rt {

using format::Behaviour;
using format::BehaviourKind;

void BehaviourRecorder::record(Task &Self, BehaviourKind Kind,
                               EventOrigin First, ContextIndex Second) {
  bool IsOwn = First.Thread == Self.Index && First.Where != 0;
  ContextIndex FirstRole = First.Where ? Tasks.Records[First.Thread].Role : 0;
  ContextIndex SecondRole = recordOf(Self).Role;
  uint64_t Hash =
      format::combine(uint64_t{First.Where} << 32 | Second,
                      uint64_t{FirstRole} << 40 | uint64_t{SecondRole} << 8 |
                          uint64_t(Kind) << 1 | IsOwn) |
      1;
  if (Settings.FavoursSpeed &&
      replace(Recents[Self].Hashes[Hash / 2 % RecentBehaviours::Size], Hash) ==
          Hash)
    return;
  if (Settings.TasksTakeTurns && Known.find(Hash))
    return;
  Locked Guard(Lock);
  if (!Known.insert(Hash))
    return;
  if (Behaviour *Added = Recorded.claim())
    *Added = {First.Where,
              Second,
              FirstRole,
              SecondRole,
              RunTrace.Events.size(),
              Kind,
              IsOwn ? uint8_t{Behaviour::SameThread} : uint8_t{0},
              0};
}

static bool canOverlap(Action What) {
  return format::isAccess(What) || What == Action::Wait ||
         What == Action::Signal || What == Action::Broadcast ||
         What == Action::Observe;
}

void BehaviourRecorder::before(Task &Self, const Operation &Next) {
  checkName(Next.Where, Next.Object);
  if (!canOverlap(Next.What) || !Next.IsPoint)
    return;
  storeRelaxed(Pending[Self].Who, uint64_t{Self.Index} << 32 | Next.Where);
  storeRelease(Pending[Self].Object, Next.Object + 1);

  constexpr uint64_t EventsSearchedInFull = 4096, SampleInterval = 64;
  if (Settings.FavoursSpeed && Self.EventCount > EventsSearchedInFull &&
      Self.EventCount % SampleInterval != 0)
    return;
  for (uint32_t Row = 0; Row < Tasks.rowsInUse(); ++Row) {
    const PendingEvent &Other = Pending.atRow(Row);
    if (Row == Self.Row || loadAcquire(Other.Object) != Next.Object + 1)
      continue;
    uint64_t Who = loadAcquire(Other.Who);
    EventOrigin First{ThreadIndex(Who >> 32), ContextIndex(Who)};
    if (loadAcquire(Other.Object) == Next.Object + 1 &&
        conflict(effectOf(Next.What), effectOf(context(First.Where).What)))
      record(Self, BehaviourKind::Overlap, First, Next.Where);
  }
}

void BehaviourRecorder::after(Task &Self, Operation &Done) {
  storeRelease(Pending[Self].Object, 0);
  if (ShadowMemory.KeepsWriters && Done.What == Action::Start)
    Tags.assign(Self);
  if (ShadowMemory.KeepsWriters && Done.What == Action::Finish)
    Tags.release(Self);
  if (ShadowMemory.KeepsWriters && Done.Stale)
    noteReadsFrom(Self, Done.Where, Done.Stale->Writer >> writer::ContextShift,
                  Done.Stale->Writer & writer::Tag);
  // The program does not learn that it had to queue.
  if (format::joinsQueue(Done))
    return;
  if (Done.Flags & Event::Failed) {
    if (format::isLockAcquisition(Done.What) || Done.What == Action::Take ||
        Done.What == Action::Join || (Done.What == Action::Wake && Done.Sync))
      record(Self, BehaviourKind::Refusal, {}, Done.Where);
    return;
  }
  EventOrigin Giver = Done.Cause;
  if (format::isLockAcquisition(Done.What)) {
    Giver = Done.Sync->Latest;
    for (const HeldLock &Held : Self.Held)
      if (Held.Lock != Done.Sync)
        record(Self, BehaviourKind::LockOrder, {Self.Index, Held.Where},
               Done.Where);
  } else if (Done.What == Action::Take || Done.WokenByKernel) {
    Giver = Done.Sync ? Done.Sync->Latest : EventOrigin{};
  }
  if (Giver.Where != 0 && Giver.Thread != Self.Index)
    record(Self, BehaviourKind::HandOff, Giver, Done.Where);
}

Interest BehaviourRecorder::start() {
  if (!Options.Behaviours)
    return Interest::None;
  // The option `skim` leaves out accesses, so a read would seem to see the
  // wrong write. Writers are not tracked then.
  if (!Options.Skim) {
    ShadowMemory.KeepsWriters = true;
    startShadow();
    Tags.start();
  }
  Recents.start();
  Pending.start();
  return Interest::Points;
}

void BehaviourRecorder::forked() {
  Lock.reset();
  Tags.forked();
}

void BehaviourRecorder::noteReadsFrom(Task &Self, ContextIndex Read,
                                      ContextIndex Write, uint32_t WriterTag) {
  EventOrigin Source{};
  if (Write)
    Source = {WriterTag == Self.WriterTag ? Self.Index
                                          : Tags.ownerOf(WriterTag),
              Write};
  record(Self, BehaviourKind::ReadsFrom, Source, Read);
}

void BehaviourRecorder::noteSharedAccess(Task &Self, ContextIndex Access) {
  if (Self.Held.empty())
    record(Self, BehaviourKind::LockSet, {Self.Index, 0}, Access);
  for (const HeldLock &Held : Self.Held)
    record(Self, BehaviourKind::LockSet, {Self.Index, Held.Where}, Access);
}

} // namespace impact::rt

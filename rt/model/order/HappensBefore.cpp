#include "model/order/HappensBefore.h"

#include "model/order/AtomicRecords.h"
#include "model/order/Slots.h"

namespace impact::rt {

namespace {

/// The clocks that a task has beside its main one.
struct SideClocks {
  /// What relaxed reads have seen, for the next acquire fence.
  VectorClock ToAcquire;
  /// The clock at the latest release fence, for later relaxed writes.
  VectorClock Released;
  /// What the task's clock would gain if relaxed atomics synchronised.
  VectorClock ByRelaxed;
  /// By slot: the link that last advanced ByRelaxed.
  Vector<RelaxedLink> Links;
  /// What it would gain if every switch of fibers ordered memory.
  VectorClock BySwitches;
};

PerTask<SideClocks> Sides;

void followRelaxedLink(Task &Self, const Operation &Read,
                       const SyncObject &Source) {
  SideClocks &Own = Sides[Self];
  const VectorClock &Offered = Source.Clocks.Secondary;
  if (IMPACT_UNLIKELY(Own.Links.size() < Offered.width()))
    Own.Links.resize(Offered.width());
  Own.ByRelaxed.join(Offered, [&](Slot Advanced) {
    Own.Links[uint32_t(Advanced)] = {Source.Latest.Where, Read.Where};
  });
}

IMPACT_INLINE VectorClock &receiverOf(Task &Self, const Operation &Read) {
  return acquires(Read.Order) ? Self.Clock : Sides[Self].ToAcquire;
}

void readRecord(Task &Self, const Operation &Read, const SyncObject &Source) {
  receiverOf(Self, Read).join(Source.Clocks.Main);
  if (Settings.TracksRelaxedOrder)
    followRelaxedLink(Self, Read, Source);
}

IMPACT_NOINLINE void readOverlapping(Task &Self, const Operation &Read) {
  visitOverlapping(*Read.Sync, Read.Argument, [&](const SyncObject &Other) {
    readRecord(Self, Read, Other);
  });
}

void readAtomic(Task &Self, const Operation &Read) {
  if (!Read.Sync)
    return;
  if (IMPACT_UNLIKELY(Read.Stale))
    return receiverOf(Self, Read).join(Read.Stale->Released);
  readRecord(Self, Read, *Read.Sync);
  if (IMPACT_UNLIKELY(Read.Sync->Extent.Overlaps))
    readOverlapping(Self, Read);
}

/// A store ends the release sequences of other tasks. The task's own go on, as
/// in C11 and C++17. Their clock is not kept apart, but it is no more than what
/// the object and the task have in common.
IMPACT_INLINE void endOtherSequences(const Task &Self, SyncObject &Object,
                                     uint32_t Own) {
  if (Object.SequenceHeads == Own)
    return;
  if (Object.SequenceHeads &= Own)
    Object.Clocks.Main.meet(Self.Clock);
  else
    Object.Clocks.Main.clear();
}

void writeAtomic(Task &Self, const Operation &Write) {
  if (!Write.Sync || Write.Flags & Event::Failed)
    return;
  SyncObject &Object = *Write.Sync;
  bool Releases = releases(Write.Order);
  uint32_t Own = 1U << uint32_t(Self.ClockSlot) % 32;
  // An update continues every release sequence. So does a store narrower than
  // the atomic, since the other bytes still belong to them.
  bool Replaces = Write.What == Action::AtomicStore &&
                  Write.Argument >= Object.Extent.Width;
  if (Replaces && Releases) {
    Object.Clocks.Main.assign(Self.Clock);
    Object.SequenceHeads = Own;
  } else {
    if (Replaces)
      endOtherSequences(Self, Object, Own);
    const VectorClock &Published = Releases ? Self.Clock : Sides[Self].Released;
    Object.Clocks.Main.join(Published);
    Object.SequenceHeads |= Published.empty() ? 0 : Own;
  }
  if (Settings.TracksRelaxedOrder)
    Replaces ? Object.Clocks.Secondary.assign(Self.Clock)
             : Object.Clocks.Secondary.join(Self.Clock);
  if (Releases || Settings.TracksRelaxedOrder)
    tick(Self);
}

VectorClock &barrierClock(const Operation &Step) {
  return Step.Argument % 2 ? Step.Sync->Clocks.Secondary
                           : Step.Sync->Clocks.Main;
}

IMPACT_INLINE void releaseInto(Task &Self, VectorClock &Target) {
  Target.join(Self.Clock);
  tick(Self);
}

/// The beginning and end of a thread count even in an ignored region.
IMPACT_INLINE bool ordersNothing(const Task &Self, const Operation &Done) {
  return IMPACT_UNLIKELY(Self.IgnoredOrder) && Done.Sync;
}

} // namespace

void startOrder() {
  Settings.TracksOrder = true;
  Sides.start();
  startSlots();
}

void inheritOrder(Task &Newcomer, Task *Parent) {
  SideClocks &Own = Sides[Newcomer];
  Own.ToAcquire.clear();
  Own.Released.clear();
  Own.ByRelaxed.clear();
  Own.BySwitches.clear();
  if (Parent) {
    Newcomer.Clock.assign(Parent->Clock);
  } else {
    // The task's creator is unknown, so it is ordered after all that the live
    // tasks have done so far.
    Locked Guard(Tasks.Lock);
    for (const Task *Other : Tasks.live())
      if (Other != &Newcomer)
        Newcomer.Clock.set(Other->ClockSlot,
                           Other->Clock.get(Other->ClockSlot));
  }
  assignSlot(Newcomer);
}

void acquireOrder(Task &Self, const Operation &Done) {
  if (ordersNothing(Self, Done))
    return;
  bool Failed = Done.Flags & Event::Failed;
  switch (Done.What) {
  case Action::AtomicLoad:
  case Action::AtomicUpdate:
    return readAtomic(Self, Done);
  case Action::Fence:
    if (acquires(Done.Order))
      Self.Clock.join(Sides[Self].ToAcquire);
    return;
  case Action::Lock:
    if (!Failed)
      Self.Clock.join(Done.Sync->Clocks.Secondary);
    [[fallthrough]];
  case Action::LockShared:
    if (Failed)
      return;
    Self.Clock.join(Done.Sync->Clocks.Main);
    // Start a new epoch, so that each epoch has one set of held locks for
    // reports to show.
    return tick(Self);
  case Action::Leave:
    return Self.Clock.join(barrierClock(Done));
  case Action::Join:
    if (!Failed)
      Self.Clock.join(Done.Peer->Clock);
    return;
  case Action::Wait:
  case Action::Wake:
    if (Done.Orders)
      Self.Clock.join(Done.Sync->Clocks.Main);
    return;
  case Action::Take:
  case Action::Acquire:
  case Action::Receive:
    if (!Failed || (Done.What == Action::Receive && Done.Orders))
      Self.Clock.join(Done.Sync->Clocks.Main);
    return;
  default:
    return;
  }
}

void releaseOrder(Task &Self, const Operation &Done) {
  if (ordersNothing(Self, Done))
    return;
  switch (Done.What) {
  case Action::AtomicStore:
  case Action::AtomicUpdate:
    return writeAtomic(Self, Done);
  case Action::Fence:
    if (releases(Done.Order))
      releaseInto(Self, Sides[Self].Released);
    return;
  case Action::UnlockShared:
    return releaseInto(Self, Done.Sync->Clocks.Secondary);
  case Action::Arrive:
    return releaseInto(Self, barrierClock(Done));
  case Action::Create:
    inheritOrder(*Done.Peer, &Self);
    return tick(Self);
  case Action::Finish:
    return vacateSlot(Self);
  case Action::Signal:
  case Action::Broadcast:
  case Action::Interrupt:
    if (!Done.Orders)
      return;
    [[fallthrough]];
  case Action::Unlock:
  case Action::Post:
  case Action::Release:
  case Action::Send:
    Done.Sync->Summary.withdraw();
    return releaseInto(Self, Done.Sync->Clocks.Main);
  default:
    return;
  }
}

void switchOrder(Task &Self, Fiber &Left, bool Orders) {
  Left.Clock.assign(Self.Clock);
  // The epochs of a slot are ordered, so the slot can only pass from fiber to
  // fiber by a switch that orders. That keeps clocks narrow among many fibers.
  if (Orders) {
    Self.Clock.join(Self.Running->Clock);
    tick(Self);
    return logFiber(Self);
  }
  Sides[Self].BySwitches.join(Self.Clock);
  vacateSlot(Self);
  Self.Clock.assign(Self.Running->Clock);
  assignSlot(Self);
}

bool isBeforeUnorderedSwitch(const Task &Self, Slot Of, Epoch When) {
  return Sides[Self].BySwitches.get(Of) >= When;
}

const RelaxedLink *findRelaxedLink(const Task &Self, Slot Of, Epoch When) {
  const SideClocks &Own = Sides[Self];
  return Own.ByRelaxed.get(Of) >= When ? &Own.Links[uint32_t(Of)] : nullptr;
}

} // namespace impact::rt

#include "observe/behaviours/Behaviours.h"

#include "model/options/Options.h"
#include "observe/behaviours/Writers.h"
#include "platform/HashMap.h"

namespace impact::rt {

namespace {

using format::Behaviour;
using format::BehaviourKind;

/// Spares the lock for what a thread has recorded lately.
struct RecentBehaviours {
  static constexpr size_t Size = 256;
  uint64_t Hashes[Size];
};

/// Where a thread stands, as other threads may read it.
struct alignas(64) Stand {
  uint64_t Object;
  /// The context and the thread in one word, so that they belong together.
  uint64_t Who;
};

SpinLock BehavioursLock;
HashSet KnownBehaviours;
PerThread<RecentBehaviours> Recents;
PerThread<Stand> Stands;

void record(Thread &Self, BehaviourKind Kind, Actor First,
            ContextIndex Second) {
  bool IsOwn = First.Thread == Self.Index && First.Where != 0;
  ContextIndex FirstRole =
      First.Where ? Evidence->Threads[First.Thread].Role : 0;
  ContextIndex SecondRole = Self.record().Role;
  uint64_t Hash =
      format::combine(uint64_t{First.Where} << 32 | Second,
                      uint64_t{FirstRole} << 40 | uint64_t{SecondRole} << 8 |
                          uint64_t(Kind) << 1 | IsOwn) |
      1;
  if (!Serial &&
      exchange(Recents[Self].Hashes[Hash / 2 % RecentBehaviours::Size], Hash) ==
          Hash)
    return;
  Locked Guard(BehavioursLock);
  if (!KnownBehaviours.insert(Hash))
    return;
  if (Behaviour *Added = claim(Evidence->Behaviours, Evidence->BehavioursCount))
    *Added = {First.Where,
              Second,
              FirstRole,
              SecondRole,
              loadRelaxed(Evidence->EventsCount),
              Kind,
              IsOwn ? uint8_t{Behaviour::SameThread} : uint8_t{0},
              0};
}

bool canOverlap(Action What) {
  return format::isPlainAccess(What) || format::isAtomicAccess(What) ||
         What == Action::Wait || What == Action::Signal ||
         What == Action::Broadcast || What == Action::Observe;
}

void findOverlaps(Thread &Self, const Operation &Next) {
  if (!canOverlap(Next.What) || !Next.IsPoint)
    return;
  storeRelaxed(Stands[Self].Who, uint64_t{Self.Index} << 32 | Next.Where);
  storeRelease(Stands[Self].Object, Next.Object + 1);
  // In parallel the search costs cache misses, so a long run only samples.
  constexpr uint64_t EventsSearchedInFull = 4096, SampleInterval = 64;
  if (!Serial && Self.EventCount > EventsSearchedInFull &&
      Self.EventCount % SampleInterval != 0)
    return;
  for (uint32_t Seat = 0; Seat < seatsInUse(); ++Seat) {
    const Stand &Other = Stands.atSeat(Seat);
    if (Seat == Self.Seat || loadAcquire(Other.Object) != Next.Object + 1)
      continue;
    uint64_t Who = loadAcquire(Other.Who);
    Actor First{ThreadIndex(Who >> 32), ContextIndex(Who)};
    if (loadAcquire(Other.Object) == Next.Object + 1 &&
        !(onlyReads(Next.What) && onlyReads(context(First.Where).What)))
      record(Self, BehaviourKind::Overlap, First, Next.Where);
  }
}

void findHandOffs(Thread &Self, Operation &Done) {
  storeRelease(Stands[Self].Object, 0);
  if (KeepsWriters && Done.What == Action::Start)
    assignWriterTag(Self);
  if (KeepsWriters && Done.What == Action::Finish)
    releaseWriterTag(Self);
  if (Done.Flags & Event::Failed) {
    if (format::isLockAcquisition(Done.What) || Done.What == Action::Take ||
        Done.What == Action::Join || (Done.What == Action::Wake && Done.Sync))
      record(Self, BehaviourKind::Refusal, {}, Done.Where);
    return;
  }
  Actor Giver = Done.Cause;
  if (format::isLockAcquisition(Done.What)) {
    Giver = Done.Sync->Latest;
    for (const HeldLock &Held : Self.Held)
      if (Held.Lock != Done.Sync)
        record(Self, BehaviourKind::LockOrder, {Self.Index, Held.Where},
               Done.Where);
  } else if (Done.What == Action::Take ||
             (Done.What == Action::Wake && !Serial)) {
    Giver = Done.Sync ? Done.Sync->Latest : Actor{};
  }
  if (Giver.Where != 0 && Giver.Thread != Self.Index)
    record(Self, BehaviourKind::HandOff, Giver, Done.Where);
}

Observer::Interest startBehaviours() {
  if (!Options.Behaviours)
    return Observer::Interest::None;
  // With accesses left out, a read would seem to see the wrong write.
  if (!Options.Skim)
    startWriters();
  Recents.start();
  Stands.start();
  return Observer::Interest::Points;
}

} // namespace

const Observer BehaviourRecorder{
    .Start = startBehaviours,
    .Before = findOverlaps,
    .After = findHandOffs,
    .Forked =
        [] {
          BehavioursLock.unlock();
          unlockWriterTags();
        },
};

void noteReadsFrom(Thread &Self, ContextIndex Read, Actor Source) {
  record(Self, BehaviourKind::ReadsFrom, Source, Read);
}

void noteSharedAccess(Thread &Self, ContextIndex Access) {
  if (Self.Held.empty())
    record(Self, BehaviourKind::LockSet, {Self.Index, 0}, Access);
  for (const HeldLock &Held : Self.Held)
    record(Self, BehaviourKind::LockSet, {Self.Index, Held.Where}, Access);
}

} // namespace impact::rt

#include "model/order/Slots.h"

#include "platform/Fatal.h"

namespace impact::rt {
namespace {

/// The last slot is never given out, so that no stamp has all its bits set.
constexpr uint32_t SlotCount = (1U << SlotBits) - 1;
/// Once so many slots are in use, a vacant one is reused even if that may hide
/// a race, since wide clocks are slow.
constexpr uint32_t SlotsBeforeForcedReuse = 128;

struct SlotOwner {
  ThreadIndex Thread;
  Epoch First;
  SlotOwner *Previous;
};

struct LockLog {
  struct Entry {
    HeldLock Lock;
    Epoch Until;
  };
  static constexpr size_t Size = 64;
  Entry Entries[Size];
  uint64_t Count;
};

struct FiberLog {
  struct Entry {
    Epoch First;
    FiberIdentity Running;
  };
  static constexpr size_t Size = 1024;
  Entry Entries[Size];
  uint64_t Count;
};

struct SlotState {
  SlotOwner *Latest;
  /// Null while the slot is vacant.
  const Task *Holder;
  Epoch Last;
  LockLog *Locks;
  FiberLog *Switches;
};

constinit struct {
  SpinLock Lock;
  SlotState *States;
  uint32_t Used;
  /// Oldest first.
  Vector<uint32_t> Vacant;
} Slots{};

uint32_t takeUnusedSlot() {
  if (Slots.Used == SlotCount)
    giveUp("the detectors follow at most 4095 threads at once, or about 15 "
           "billion lock operations; to lift that, run the program by itself "
           "with IMPACT_OPTIONS=detect=none");
  return Slots.Used++;
}

uint32_t findSlot(const Task &Newcomer) {
  // Reuse hides no race if all that was done in the slot happens before the new
  // task.
  for (uint32_t &Vacant : Slots.Vacant)
    if (uint32_t Index = Vacant;
        Newcomer.Clock.get(Slot{Index}) >= Slots.States[Index].Last) {
      Slots.Vacant.erase(&Vacant);
      return Index;
    }
  if (Slots.Used >= SlotsBeforeForcedReuse && !Slots.Vacant.empty()) {
    uint32_t Index = Slots.Vacant[0];
    Slots.Vacant.erase(Slots.Vacant.begin());
    return Index;
  }
  return takeUnusedSlot();
}

} // namespace

void startSlots() {
  Slots.States =
      static_cast<SlotState *>(reserve(SlotCount * sizeof(SlotState)));
}

SpinLock &slotsLock() { return Slots.Lock; }

void assignSlot(Task &Newcomer) {
  Locked Guard(Slots.Lock);
  // A task that has run out of epochs gets a new slot. Its old slot is never
  // reused.
  if (SlotState &Old = Slots.States[uint32_t(Newcomer.ClockSlot)];
      Old.Holder == &Newcomer)
    Old.Holder = nullptr;
  uint32_t Index = findSlot(Newcomer);
  SlotState &State = Slots.States[Index];
  Epoch First = State.Last + 1;
  if (!State.Latest || State.Latest->Thread != Newcomer.Index) {
    auto *Entry = allocateZeroed<SlotOwner>();
    *Entry = {Newcomer.Index, First, State.Latest};
    storeRelease(State.Latest, Entry);
  }
  State.Holder = &Newcomer;
  Newcomer.ClockSlot = Slot{Index};
  Newcomer.FirstEpoch = First;
  Newcomer.Clock.set(Newcomer.ClockSlot, First);
  for (HeldLock &Held : Newcomer.Held)
    Held.Since = First;
  if (State.Switches || Newcomer.Running)
    logFiber(Newcomer);
}

Slot reserveSlot() {
  Locked Guard(Slots.Lock);
  uint32_t Index = takeUnusedSlot();
  Slots.States[Index].Latest = allocateZeroed<SlotOwner>();
  return Slot{Index};
}

void vacateSlot(Task &Ended) {
  Locked Guard(Slots.Lock);
  auto Index = static_cast<uint32_t>(Ended.ClockSlot);
  Slots.States[Index].Holder = nullptr;
  Slots.States[Index].Last = Ended.Clock.get(Ended.ClockSlot);
  if (Slots.States[Index].Last < 1U << (EpochBits - 1))
    Slots.Vacant.push(Index);
}

ThreadIndex slotOwnerAt(Slot Of, Epoch When) {
  const SlotOwner *Entry = loadAcquire(Slots.States[uint32_t(Of)].Latest);
  while (Entry && Entry->First > When)
    Entry = Entry->Previous;
  return Entry ? Entry->Thread : 0;
}

void forgetEarlierSlotOwners() {
  for (uint32_t Index = 0; Index < Slots.Used; ++Index)
    for (SlotOwner *Entry =
             exchange(Slots.States[Index].Latest->Previous, nullptr);
         Entry;)
      deallocate(exchange(Entry, Entry->Previous), sizeof *Entry);
}

void logFiber(const Task &Self) {
  FiberLog *&Log = Slots.States[uint32_t(Self.ClockSlot)].Switches;
  if (!Log)
    storeRelease(Log, allocateZeroed<FiberLog>());
  Log->Entries[Log->Count % FiberLog::Size] = {Self.Clock.get(Self.ClockSlot),
                                               fiberOf(Self)};
  storeRelease(Log->Count, Log->Count + 1);
}

FiberIdentity fiberAt(Slot Of, Epoch When) {
  const FiberLog *Log = loadAcquire(Slots.States[uint32_t(Of)].Switches);
  uint64_t Count = Log ? loadAcquire(Log->Count) : 0;
  for (uint64_t Age = 1; Age <= min(Count, FiberLog::Size); ++Age)
    if (FiberLog::Entry Each = Log->Entries[(Count - Age) % FiberLog::Size];
        Each.First <= When)
      return Each.Running;
  return {};
}

void logReleasedLock(const Task &Self, const HeldLock &Released) {
  LockLog *&Log = Slots.States[uint32_t(Self.ClockSlot)].Locks;
  if (IMPACT_UNLIKELY(!Log))
    storeRelease(Log, allocateZeroed<LockLog>());
  // The release itself has already ended the epoch.
  Log->Entries[Log->Count++ % LockLog::Size] = {
      Released, Self.Clock.get(Self.ClockSlot) - 1};
}

bool listLocksHeld(Slot Of, Epoch When, Vector<HeldLock> &Out) {
  const SlotState &State = Slots.States[uint32_t(Of)];
  // The holder may be running and changing its locks, so the copy may be
  // inexact.
  if (const Task *Holder = loadAcquire(State.Holder)) {
    Vector<HeldLock> Held = Holder->Held;
    for (HeldLock Lock : Held)
      if (Lock.Since <= When && Lock.Where < Contexts.Nodes.size())
        Out.push(Lock);
  }
  const LockLog *Log = loadAcquire(State.Locks);
  if (!Log)
    return true;
  for (const LockLog::Entry &Entry : Log->Entries)
    if (Entry.Lock.Lock && Entry.Lock.Since <= When && When <= Entry.Until)
      Out.push(Entry.Lock);
  return Log->Count <= LockLog::Size ||
         Log->Entries[Log->Count % LockLog::Size].Until < When;
}

} // namespace impact::rt

#include "model/order/Slots.h"

#include "observe/report/Report.h"

namespace impact::rt {
namespace {

/// The last slot marks accesses that must never look familiar.
constexpr uint32_t SlotCount = (1U << SlotBits) - 1;
/// Beyond this, narrow clocks matter more than the races that reuse can hide.
constexpr uint32_t RoomySlotCount = 128;

struct Occupant {
  ThreadIndex Thread;
  Epoch First;
  Occupant *Previous;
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

struct SlotState {
  Occupant *Latest;
  /// Null while the slot is vacant.
  const Thread *Holder;
  Epoch Last;
  LockLog *Locks;
};

SpinLock SlotsLock;
SlotState *SlotStates;
uint32_t SlotsUsed;
/// Oldest first.
Vector<uint32_t> VacantSlots;

uint32_t findSlot(const Thread &Newcomer) {
  // Reuse loses nothing if the newcomer comes after all that the slot has done.
  for (uint32_t &Vacant : VacantSlots)
    if (uint32_t Index = Vacant;
        Newcomer.Clock.get(Slot{Index}) >= SlotStates[Index].Last) {
      VacantSlots.erase(&Vacant);
      return Index;
    }
  if (SlotsUsed >= RoomySlotCount && !VacantSlots.empty()) {
    uint32_t Index = VacantSlots[0];
    VacantSlots.erase(VacantSlots.begin());
    return Index;
  }
  if (SlotsUsed == SlotCount)
    giveUp("the detectors follow at most 4095 threads at once, or about 15 "
           "billion lock operations; to lift that, run the program by itself "
           "with IMPACT_OPTIONS=detect=none");
  return SlotsUsed++;
}

} // namespace

void startSlots() {
  SlotStates = static_cast<SlotState *>(reserve(SlotCount * sizeof(SlotState)));
}

SpinLock &slotsLock() { return SlotsLock; }

void assignSlot(Thread &Newcomer) {
  Locked Guard(SlotsLock);
  // One that has run out of epochs keeps its old slot for ever.
  if (SlotState &Old = SlotStates[uint32_t(Newcomer.ClockSlot)];
      Old.Holder == &Newcomer)
    Old.Holder = nullptr;
  uint32_t Index = findSlot(Newcomer);
  SlotState &State = SlotStates[Index];
  auto *Entry = allocateZeroed<Occupant>();
  *Entry = {Newcomer.Index, State.Last + 1, State.Latest};
  storeRelease(State.Latest, Entry);
  State.Holder = &Newcomer;
  Newcomer.ClockSlot = Slot{Index};
  Newcomer.FirstEpoch = Entry->First;
  Newcomer.Clock.set(Newcomer.ClockSlot, Entry->First);
  for (HeldLock &Held : Newcomer.Held)
    Held.Since = Entry->First;
}

void vacateSlot(Thread &Ended) {
  Locked Guard(SlotsLock);
  auto Index = static_cast<uint32_t>(Ended.ClockSlot);
  SlotStates[Index].Holder = nullptr;
  SlotStates[Index].Last = Ended.Clock.get(Ended.ClockSlot);
  if (SlotStates[Index].Last < 1U << (EpochBits - 1))
    VacantSlots.push(Index);
}

ThreadIndex occupantOf(Slot Of, Epoch When) {
  const Occupant *Entry = loadAcquire(SlotStates[uint32_t(Of)].Latest);
  while (Entry && Entry->First > When)
    Entry = Entry->Previous;
  return Entry ? Entry->Thread : 0;
}

void forgetEarlierOccupants() {
  for (uint32_t Index = 0; Index < SlotsUsed; ++Index)
    for (Occupant *Entry =
             exchange(SlotStates[Index].Latest->Previous, nullptr);
         Entry;)
      deallocate(exchange(Entry, Entry->Previous), sizeof *Entry);
}

void logReleasedLock(const Thread &Self, const HeldLock &Released) {
  LockLog *&Log = SlotStates[uint32_t(Self.ClockSlot)].Locks;
  if (IMPACT_UNLIKELY(!Log))
    storeRelease(Log, allocateZeroed<LockLog>());
  // The release itself has already ended the epoch.
  Log->Entries[Log->Count++ % LockLog::Size] = {
      Released, Self.Clock.get(Self.ClockSlot) - 1};
}

bool listLocksHeld(Slot Of, Epoch When, Vector<HeldLock> &Out) {
  const SlotState &State = SlotStates[uint32_t(Of)];
  // The holder may be running, so this is a best effort on a snapshot.
  if (const Thread *Holder = loadAcquire(State.Holder)) {
    Vector<HeldLock> Held = Holder->Held;
    for (HeldLock Lock : Held)
      if (Lock.Since <= When && Lock.Where < Evidence->ContextsCount)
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

// The entry points that the pass emits for atomics and fences. The operation
// itself stays in the program, between two hooks. The object's guard is held
// from one hook to the other, so that its clock and its value agree.
#include "entry/hooks/Atomics.h"

#include "engine/Modes.h"
#include "engine/native/FastPaths.h"
#include "entry/interceptors/Process.h"
#include "impact/format/Hooks.h"
#include "model/Modules.h"
#include "model/order/AtomicRecords.h"

#include <cstring>

namespace impact::rt {
namespace {

using format::MemoryOrder;

IMPACT_INLINE SyncObject *recordFor(const Task &Self) {
  const Operation &Atomic = Self.Next;
  if (!Settings.takesShortcuts() || Atomic.Order != MemoryOrder::Relaxed ||
      Self.Atomic.FailureOrder != MemoryOrder::Relaxed || hasFences())
    return &SyncObjects.findOrAdd(Atomic.Object);
  // In a program without fences, a relaxed operation needs no record, except
  // that a store ends the release sequence of an existing one.
  return Atomic.What == Action::AtomicStore ? SyncObjects.find(Atomic.Object)
                                            : nullptr;
}

IMPACT_NOINLINE void approachAtomic(Task &Self) {
  // The operation is used in place. Copying it just after its fields were
  // written one by one would stall the processor.
  Operation &Atomic = Self.Next;
  if (!Engines.Serial.Strengthened.empty())
    Engines.Serial.Strengthened.applyToAtomic(Self);
  Atomic.Flags = Atomic.Order == MemoryOrder::Relaxed ? Event::Relaxed : 0;
  // A signal handler may make atomic operations of its own meanwhile.
  Task::AtomicState State = Self.Atomic;
  approach(Self, Atomic);
  Self.Atomic = State;
  if (Settings.DetectsChanges)
    memcpy(Self.Atomic.ValueBefore,
           reinterpret_cast<const void *>(Atomic.Object),
           min<size_t>(Atomic.Argument, sizeof Self.Atomic.ValueBefore));
}

IMPACT_NOINLINE void commitAtomic(Task &Self) {
  Operation &Atomic = Self.Next;
  if (Settings.DetectsChanges && Atomic.What != Action::AtomicLoad &&
      !(Atomic.Flags & Event::Failed))
    Atomic.Changed = Atomic.Argument > sizeof Self.Atomic.ValueBefore ||
                     memcmp(Self.Atomic.ValueBefore,
                            reinterpret_cast<const void *>(Atomic.Object),
                            Atomic.Argument) != 0;
  commitGuarded(Self, Atomic);
  Atomic.Stale = nullptr;
}

IMPACT_NOINLINE const void *chooseWhatToRead(Task &Self, const void *Address,
                                             const void *Expected) {
  // What another process does there is as unseen as assembly.
  if (ThisProcess.SharedMemory.contains(Address))
    Self.Atomic.Traits |= format::InPlace;
  return weakMemory().prepareAtomic(Self, Expected);
}

} // namespace

bool isInAtomicAt(const Task &Self, uintptr_t Address) {
  return Self.Busy && format::isAtomicAccess(Self.Next.What) &&
         Address - Self.Next.Object < Self.Next.Argument;
}

void callOutsideAtomic(Task &Self, void (*Handler)(void *), void *Data) {
  Operation Atomic = Self.Next;
  Task::AtomicState State = Self.Atomic;
  if (Atomic.Sync)
    unguardAtomic(*Atomic.Sync);
  bool WasPending = exchange(Self.Pending, false);
  Self.Busy = false;
  Handler(Data);
  Self.Busy = true;
  Self.Pending = WasPending;
  Self.Next = Atomic;
  Self.Atomic = State;
  if (Atomic.Sync)
    guardAtomic(*Atomic.Sync);
}

} // namespace impact::rt

using namespace impact::rt;

impact::format::BegunAtomic __impact_atomic_begin(const void *Address,
                                                  ImpactPlace Place,
                                                  uint64_t Packed,
                                                  const void *Expected) {
  Task *Self =
      FastStamp != 0 || Settings.AvoidsFastPaths ? enterRuntime() : nullptr;
  if (!Self || (!Settings.TracksOrder && !Settings.AvoidsFastPaths))
    return {nullptr, Address};
  Self->Busy = true;
  Operation &Atomic = Self->Next;
  if (Settings.AvoidsFastPaths)
    Atomic = makeOperation({});
  Atomic.What = Action(uint8_t(Action::AtomicLoad) + uint8_t(Packed));
  Atomic.Object = addressOf(Address);
  Atomic.Order = MemoryOrder(uint8_t(Packed >> 8));
  Self->Atomic.FailureOrder = MemoryOrder(uint8_t(Packed >> 16));
  Self->Atomic.Traits = Packed >> 24;
  Atomic.Argument = Packed >> 32;
  Atomic.Flags = 0;
  Atomic.Where = Self->Latest = Self->contextFor(Atomic.What, Place);
  if (Settings.AvoidsFastPaths)
    approachAtomic(*Self);
  Atomic.Sync = recordFor(*Self);
  if (!Atomic.Sync)
    return {Self, Address};
  noteAtomicSize(*Atomic.Sync, Atomic.Argument);
  guardAtomic(*Atomic.Sync);
  return {Self, IMPACT_UNLIKELY(Settings.ModelsMemory)
                    ? chooseWhatToRead(*Self, Address, Expected)
                    : Address};
}

__attribute__((flatten)) uint32_t __impact_atomic_end(void *Token,
                                                      uint32_t Succeeded) {
  if (!Token)
    return Succeeded;
  Task &Self = *static_cast<Task *>(Token);
  if (Self.Next.Flags & Event::Spurious)
    Succeeded = false;
  if (!Succeeded) {
    Self.Next.Flags |= Event::Failed;
    Self.Next.Order = Self.Atomic.FailureOrder;
  }
  if (Settings.AvoidsFastPaths)
    commitAtomic(Self);
  else
    commitFastAtomic(Self);
  if (Self.Next.Sync)
    unguardAtomic(*Self.Next.Sync);
  Self.Busy = false;
  return Succeeded;
}

void __impact_fence(ImpactPlace Place, uint32_t Order) {
  Task *Self = enterRuntime();
  if (!Self)
    return;
  Operation Fence = makeOperation(Action::Fence);
  Fence.Order = static_cast<MemoryOrder>(Order);
  {
    BusyScope Busy(*Self);
    Fence.Where = Self->contextFor(Action::Fence, Place);
    if (!Engines.Serial.Strengthened.empty())
      Engines.Serial.Strengthened.applyToFence(Fence);
  }
  // Which of two such fences comes first decides what may be missed.
  Fence.IsPoint =
      Settings.ModelsMemory && Fence.Order == MemoryOrder::Sequential;
  perform(*Self, Fence);
}

// The entry points that the pass emits for atomics and fences. The operation
// itself stays in the program, between two hooks; in native mode the object's
// guard is held from one to the other, so that its clock and its value agree.
#include "entry/hooks/Atomics.h"

#include "engine/Quick.h"
#include "impact/format/Hooks.h"
#include "model/Modules.h"
#include "model/order/AtomicRecords.h"
#include "model/order/HappensBefore.h"
#include "observe/shadow/Accesses.h"

#include <cstring>

namespace impact::rt {
namespace {

using format::MemoryOrder;

struct AtomicState {
  MemoryOrder FailureOrder;
  /// The value before, to tell a write that changes nothing.
  unsigned char Before[16];
};
IMPACT_THREAD_LOCAL AtomicState CurrentAtomic;

IMPACT_INLINE SyncObject *recordFor(const Operation &Atomic) {
  if (Searching || Atomic.Order != MemoryOrder::Relaxed ||
      CurrentAtomic.FailureOrder != MemoryOrder::Relaxed || hasFences() ||
      Serial)
    return &syncObject(Atomic.Object);
  // Without fences, all that a relaxed operation does is end a release
  // sequence.
  return Atomic.What == Action::AtomicStore ? findSyncObject(Atomic.Object)
                                            : nullptr;
}

IMPACT_NOINLINE void approachAtomic(Thread &Self) {
  // In place: copying what was just written field by field stalls the
  // processor.
  Operation &Atomic = Self.Next;
  Atomic.Flags = Atomic.Order == MemoryOrder::Relaxed ? Event::Relaxed : 0;
  // Only serial mode lets a signal handler or a cancellation in here.
  Self.Busy = !Serial;
  approach(Self, Atomic);
  Self.Busy = true;
  if (Serial)
    memcpy(CurrentAtomic.Before, reinterpret_cast<const void *>(Atomic.Object),
           min<size_t>(Atomic.Argument, sizeof CurrentAtomic.Before));
}

IMPACT_NOINLINE void commitAtomic(Thread &Self) {
  Operation &Atomic = Self.Next;
  if (Serial && Atomic.What != Action::AtomicLoad &&
      !(Atomic.Flags & Event::Failed))
    Atomic.Changed = Atomic.Argument > sizeof CurrentAtomic.Before ||
                     memcmp(CurrentAtomic.Before,
                            reinterpret_cast<const void *>(Atomic.Object),
                            Atomic.Argument) != 0;
  commitGuarded(Self, Atomic);
}

IMPACT_INLINE void commitQuickAtomic(Thread &Self) {
  const Operation &Atomic = Self.Next;
  bool Writes =
      Atomic.What != Action::AtomicLoad && !(Atomic.Flags & Event::Failed);
  if (Atomic.Sync)
    acquireOrder(Self, Atomic);
  if (!Self.IgnoredAccesses)
    checkAccess(Self, {Atomic.Object, Atomic.Argument, Atomic.Where,
                       Writes ? cell::Write : 0});
  if (!Atomic.Sync || !Writes)
    return;
  releaseOrder(Self, Atomic);
  Atomic.Sync->Latest = {Self.Index, Atomic.Where};
  refreshFastStamp(Self);
}

} // namespace

bool isInAtomicAt(const Thread &Self, uintptr_t Address) {
  return Self.Busy && format::isAtomicAccess(Self.Next.What) &&
         Address - Self.Next.Object < Self.Next.Argument;
}

void callOutsideAtomic(Thread &Self, void (*Handler)(void *), void *Data) {
  Operation Atomic = Self.Next;
  AtomicState State = CurrentAtomic;
  bool IsGuarded = Atomic.Sync && !Serial;
  if (IsGuarded)
    unguardAtomic(*Atomic.Sync);
  bool WasPending = exchange(Self.Pending, false);
  Self.Busy = false;
  Handler(Data);
  Self.Busy = true;
  Self.Pending = WasPending;
  Self.Next = Atomic;
  CurrentAtomic = State;
  if (IsGuarded)
    guardAtomic(*Atomic.Sync);
}

} // namespace impact::rt

using namespace impact::rt;

void *__impact_atomic_begin(const void *Address, ImpactPlace Place,
                            uint64_t Packed) {
  Thread *Self = FastStamp != 0 || KeepsDetails ? enterRuntime() : nullptr;
  if (!Self || (!TracksOrder && !KeepsDetails))
    return nullptr;
  Self->Busy = true;
  Operation &Atomic = Self->Next;
  if (KeepsDetails)
    Atomic = makeOperation({});
  Atomic.What = Action(uint8_t(Action::AtomicLoad) + uint8_t(Packed));
  Atomic.Object = addressOf(Address);
  Atomic.Order = MemoryOrder(uint8_t(Packed >> 8));
  Atomic.Argument = Packed >> 32;
  Atomic.Flags = 0;
  Atomic.Where = Self->Latest = Self->contextFor(Atomic.What, Place);
  if (KeepsDetails)
    approachAtomic(*Self);
  CurrentAtomic.FailureOrder = MemoryOrder(uint8_t(Packed >> 16));
  Atomic.Sync = recordFor(Atomic);
  if (!Atomic.Sync)
    return Self;
  noteAtomicSize(*Atomic.Sync, Atomic.Argument);
  if (!Serial)
    guardAtomic(*Atomic.Sync);
  return Self;
}

__attribute__((flatten)) void __impact_atomic_end(void *Token,
                                                  uint32_t Succeeded) {
  if (!Token)
    return;
  Thread &Self = *static_cast<Thread *>(Token);
  if (!Succeeded) {
    Self.Next.Flags |= Event::Failed;
    Self.Next.Order = CurrentAtomic.FailureOrder;
  }
  if (KeepsDetails)
    commitAtomic(Self);
  else
    commitQuickAtomic(Self);
  if (Self.Next.Sync && !Serial)
    unguardAtomic(*Self.Next.Sync);
  Self.Busy = false;
}

void __impact_fence(ImpactPlace Place, uint32_t Order) {
  Thread *Self = enterRuntime();
  if (!Self)
    return;
  Operation Fence = makeOperation(Action::Fence);
  Fence.IsPoint = false;
  Fence.Order = static_cast<MemoryOrder>(Order);
  {
    BusyScope Busy(*Self);
    Fence.Where = Self->contextFor(Action::Fence, Place);
  }
  perform(*Self, Fence);
}

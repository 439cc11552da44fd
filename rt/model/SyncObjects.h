// What the runtime knows of an address that tasks synchronise on: a lock, an
// atomic variable, a condition variable and so on.
#ifndef IMPACT_RT_MODEL_SYNCOBJECTS_H
#define IMPACT_RT_MODEL_SYNCOBJECTS_H

#include "model/EventOrigin.h"
#include "model/order/VectorClock.h"
#include "platform/SpinLock.h"

namespace impact::rt {

struct Task;
struct Waiter;

/// For model/order/AtomicRecords.h.
struct AtomicExtent {
  /// The size of the widest atomic operation on it, or 0.
  uint8_t Width;
  /// It shares bytes with an atomic at another address.
  bool Overlaps;
};

/// For model/order/HappensBefore.h.
struct ReleasedClocks {
  /// What a task learns when it acquires the object.
  VectorClock Main;
  /// Room for `Main` while there are few tasks.
  VectorClock::Group FirstLanes;
  /// For a lock, what its readers released. For a barrier, its odd rounds. For
  /// an atomic, what relaxed writes would have released.
  VectorClock Secondary;
};

/// Lets an atomic load tell, without the guard, that it has nothing to acquire.
/// It is read before and after the value, as a sequence lock is.
struct alignas(8) ReleaseSummary {
  /// Whoever knows this epoch of this slot knows all of the object's clock.
  Epoch When;
  uint32_t Of : SlotBits;
  uint32_t IsValid : 1;
  uint32_t Version : 31 - SlotBits;

  IMPACT_INLINE uint64_t bits() const {
    return __builtin_bit_cast(uint64_t, *this);
  }
  IMPACT_INLINE ReleaseSummary read() const {
    return __builtin_bit_cast(
        ReleaseSummary, loadAcquire(*reinterpret_cast<const uint64_t *>(this)));
  }
  // Hold the guard for these two.
  IMPACT_INLINE void withdraw() { write({0, 0, false, Version}); }
  IMPACT_INLINE void publish(Slot Releaser, Epoch Released) {
    write({Released, uint32_t(Releaser), true, Version + 1U});
  }

private:
  IMPACT_INLINE void write(ReleaseSummary Next) {
    storeRelease(*reinterpret_cast<uint64_t *>(this), Next.bits());
  }
};

/// For engine/memory/WeakMemory.h.
struct StoreHistory {
  /// The number of the atomic's newest store. 0 if no earlier value of it may
  /// be read any more.
  uint64_t Newest;
  /// A hash of the value and the size that it was last seen with.
  uint64_t Contents;
  /// What unseen code had published when the atomic last held a value that no
  /// hook had seen stored.
  uint64_t UnseenPublished;
  /// The tasks that have read it: a bit for each clock slot, modulo 64.
  uint64_t Readers;
};

/// For model/LockState.h.
struct LockState {
  /// How often `Holder` has taken it exclusively; 0 if nobody holds it so.
  uint32_t Depth;
  uint32_t Readers;
  /// For a condition variable, its latest waiter. After a Destroy, that event.
  EventOrigin Holder;
  /// A try has failed on it since it was last released.
  bool Contended;
  /// It was held when this process was forked. If it lies in shared memory,
  /// that holder is in the parent.
  bool WasHeldAtFork;
  /// The flags __tsan_mutex_linker_init and __tsan_mutex_not_static.
  bool IsStatic, IsNotStatic;
  /// See observe/detect/LockOrder.h. 0 if it has none.
  uint32_t OrderNode;
  /// The writers that wait for a lock that prefers them. It is negative if the
  /// record was reset while one waited.
  int32_t QueuedWriters;

  bool hasQueue() const { return loadRelaxed(QueuedWriters) > 0; }
  bool isHeldBy(ThreadIndex Who) const {
    return Depth > 0 && Holder.Thread == Who;
  }
};

/// For engine/execution/WaitQueue.h, and for the detector of misuse.
struct WaitQueue {
  /// Newest first. Empty while the kernel does the waiting.
  Waiter *First;
  /// Tasks that wait on it and that nothing has woken yet.
  uint32_t Sleepers;
};

/// For the interceptors of barriers.
struct BarrierState {
  /// The tasks that it has seen, and had seen when it was last initialised.
  uint64_t Arrivals, FirstArrival;
};

/// A lock's holder may use the parts freely; everyone else takes `Guard`. An
/// atomic needs nothing after `Clocks.FirstLanes`, which is one cache line.
struct SyncObject {
  uintptr_t Address;
  SyncObject *NextInBucket;
  SpinLock Guard;
  AtomicExtent Extent;
  /// For an atomic: the tasks that head a release sequence which still goes on.
  /// Each sets the bit of its slot, modulo 32.
  uint32_t SequenceHeads;
  ReleaseSummary Summary;
  ReleasedClocks Clocks;
  /// The latest acquisition, post or signal; or atomic write, except on the
  /// fast paths.
  EventOrigin Latest;
  LockState Lock;
  WaitQueue Queue;
  BarrierState Barrier;
  /// For the interceptors of one-time initialisation, since a pthread_once_t
  /// has no room for a lock.
  uint32_t OnceLock;
  StoreHistory History;
  SyncObject *NextOfAll;
};

/// Finds the object at an address, without locks. An object is never moved or
/// freed, only reset.
class SyncObjectTable {
public:
  void start();
  SyncObject *find(uintptr_t Address) const;
  /// One of the objects that begin in the range or reach into it, or null.
  const SyncObject *findOverlapping(uintptr_t Start, size_t Size) const;
  SyncObject &findOrAdd(uintptr_t Address);

  /// NextInBucket leads from the result to every object in the same 64 bytes of
  /// memory as `Object`, and to some others.
  SyncObject *firstNeighbour(const SyncObject &Object) const;
  /// Keeps operations on atomics that overlap apart. Take it before any guard.
  SpinLock &overlapLock(const SyncObject &Object);

  /// The memory has a new use, so its objects start afresh.
  void reset(uintptr_t Start, size_t Size);
  /// Something else than an atomic operation has written to the memory.
  void forgetStores(uintptr_t Start, size_t Size);
  /// For the child of a fork, where the other threads are gone.
  void forked();

private:
  static constexpr unsigned LineShift = 6, BucketBits = 20;
  static constexpr size_t StripeCount = 61;
  struct alignas(64) Stripe {
    SpinLock Lock;
  };

  static size_t foldIndex(uintptr_t Number);
  SyncObject *&bucketOf(uintptr_t Address) const;
  /// If this is 0, the address's page has no object, and a walk can skip it.
  uint8_t &isPageInUse(uintptr_t Address) const;
  SyncObject &add(uintptr_t Address);
  template <typename Function>
  void forEachIn(uintptr_t Start, size_t Size, Function Visit);

  SyncObject **Buckets = nullptr;
  uint8_t *PagesInUse = nullptr;
  SyncObject *All = nullptr;
  size_t Count = 0;
  Stripe *Stripes = nullptr;
};

extern SyncObjectTable SyncObjects;

} // namespace impact::rt

#endif

// What the runtime knows of an address that threads synchronise on.
#ifndef IMPACT_RT_MODEL_SYNCOBJECTS_H
#define IMPACT_RT_MODEL_SYNCOBJECTS_H

#include "model/order/VectorClock.h"
#include "observe/Evidence.h"
#include "platform/SpinLock.h"

namespace impact::rt {

struct Thread;
struct Waiter;

/// An event in brief: enough to name it in a report or a behaviour.
struct Actor {
  ThreadIndex Thread;
  ContextIndex Where;
};

/// A lock's holder may use the fields freely; everyone else takes `Guard`.
struct SyncObject {
  uintptr_t Address;
  SyncObject *NextInBucket;
  SpinLock Guard;
  /// The size of the widest atomic operation on it, or 0.
  uint8_t Width;
  /// It shares bytes with an atomic at another address.
  bool Overlaps;
  /// How often `Holder` has taken it exclusively; 0 if nobody has it so.
  uint32_t Depth;

  /// The latest acquisition, post, signal or atomic write; Where 0 if none.
  Actor Latest;
  VectorClock Released;
  /// Room for a narrow one. An atomic needs only the fields up to here, which
  /// are one cache line.
  VectorClock::Group FirstLanes;

  /// For a condition variable, its latest waiter.
  Actor Holder;
  uint32_t Readers;
  /// Threads inside a wait on it, that nothing has woken yet.
  uint32_t Sleepers;
  /// What readers of a lock released; a barrier's odd rounds; what relaxed
  /// writes of an atomic would have released.
  VectorClock Secondary;

  /// Serial mode: the queue of a condition variable or futex.
  Waiter *Waiters;
  /// The threads that a barrier has seen, and had seen when it was made.
  uint64_t Arrivals, FirstArrival;
  /// A pthread_once_t has no room for a lock.
  uint32_t OnceLock;
  /// A try has failed on it since it was last released.
  bool Contended;

  SyncObject *NextOfAll;
};

/// The objects of one such line of memory are neighbours.
inline constexpr unsigned SyncLineShift = 6;

void startSyncObjects();
/// Lock-free. An object stays at its place for ever.
SyncObject *findSyncObject(uintptr_t Address);
SyncObject &syncObject(uintptr_t Address);
/// NextInBucket leads to all of the object's neighbours, and to some strangers.
SyncObject *firstNeighbour(const SyncObject &Object);
/// The memory has a new use: its objects start afresh.
void resetSyncObjects(uintptr_t Start, size_t Size);
void resetSyncObject(SyncObject &Object);
/// For the child of a fork, where the holders of guards are gone.
void unlockAllSyncObjects();

} // namespace impact::rt

#endif

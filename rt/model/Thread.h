// The runtime's record of a thread, and the list of those that live.
#ifndef IMPACT_RT_MODEL_THREAD_H
#define IMPACT_RT_MODEL_THREAD_H

#include "model/Contexts.h"
#include "model/Operation.h"
#include "model/order/VectorClock.h"
#include "platform/Random.h"
#include "platform/SpinLock.h"
#include "platform/Vector.h"

namespace impact::rt {

struct HeldLock {
  SyncObject *Lock;
  uintptr_t Address;
  ContextIndex Where;
  Epoch Since;
  bool Shared;
};

/// Only the thread itself writes its record, unless a field says otherwise.
/// Another part of the runtime keeps its own state in a PerThread.
struct Thread {
  /// Inside the runtime: hooks and interceptors let a signal handler pass.
  bool Busy;
  /// `Next` has been announced and has not taken effect.
  bool Pending;
  /// Native mode: inside a call that only another thread can end.
  bool Blocked;
  bool Finished;
  /// The program has asked for asynchronous cancellation.
  bool CancelsAnywhere;
  /// Nesting of regions whose plain accesses, or whose events, do not count.
  uint32_t IgnoredAccesses, IgnoredEvents;

  Slot ClockSlot;
  /// Earlier epochs of the slot are other threads'.
  Epoch FirstEpoch;
  VectorClock Clock;
  ContextCache *Cache;
  /// Oldest first.
  Vector<HeldLock> Held;
  /// Differs between threads, and with the places where they took their locks.
  uint64_t Salt;
  /// See observe/behaviours/Writers.h.
  uint32_t WriterTag;

  ThreadIndex Index;
  /// Small, and unique among the records that exist: see PerThread.
  uint32_t Seat;
  /// The latest access or event, and the latest scheduling point.
  ContextIndex Latest, LatestPoint;
  uint64_t LatestObject;
  uint64_t EventCount;
  const format::CallStack *Calls;
  uint32_t Children, RandomDraws, StreamLocks;
  Random Chance;
  uintptr_t StackStart, StackSize;
  Operation Next;

  /// The pthread_t. Under threadsLock(), like the two below.
  uintptr_t Handle;
  bool Detached;
  bool Joining;

  format::ThreadRecord &record() const { return Evidence->Threads[Index]; }
  bool isOnStack(uintptr_t Address) const {
    return Address - StackStart < StackSize;
  }
  ContextIndex contextFor(Action What,
                          const format::Placement *Place = nullptr) {
    return childContext(*Cache, callerContext(*Cache), Place, What);
  }
};

/// Marks a thread as inside the runtime. Nothing may unwind through it.
class BusyScope {
public:
  IMPACT_INLINE explicit BusyScope(Thread &Self) : Self(Self), Was(Self.Busy) {
    Self.Busy = true;
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
  }
  IMPACT_INLINE ~BusyScope() {
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    Self.Busy = Was;
  }
  BusyScope(const BusyScope &) = delete;

private:
  Thread &Self;
  bool Was;
};

/// Threads that live, or that have ended and may still be joined.
inline constexpr uint32_t MaxSeats = 1U << 20;

/// All seats lie below this.
uint32_t seatsInUse();

/// One `T` for each thread. It starts zeroed, and a later thread inherits it:
/// reset it at the Start event.
template <typename T> class PerThread {
public:
  void start() {
    if (Front)
      return;
    Front = allocateZeroed<T>(FrontSeats);
    Rest = static_cast<T *>(reserve(MaxSeats * sizeof(T)));
  }
  T &operator[](const Thread &Of) const { return atSeat(Of.Seat); }
  T &atSeat(uint32_t Seat) const {
    return (Seat < FrontSeats ? Front : Rest)[Seat];
  }

private:
  /// A small program's items share pages with the runtime's other data.
  static constexpr uint32_t FrontSeats = sizeof(T) <= 512 ? 8 : 0;
  T *Front = nullptr, *Rest = nullptr;
};

/// Null before the run starts, after the thread's end, and in the runtime's own
/// threads.
extern IMPACT_THREAD_LOCAL Thread *CurrentThread;

/// Whether threads take turns. It changes only while there is one thread.
extern bool Serial;

/// Makes all of a thread's memos miss.
void forgetMemos(Thread &Self);

/// `Parent` is null for the main thread and for an adopted one.
Thread &addThread(Thread *Parent, ContextIndex Role);
void removeLiveThread(Thread &Ended);
/// Nobody will refer to the thread again. Hold threadsLock().
void recycleThread(Thread &Ended);

/// In order of creation. In native mode, hold threadsLock().
const Vector<Thread *> &liveThreads();
SpinLock &threadsLock();

} // namespace impact::rt

#endif

// Says which older stores an atomic read may see, under memory=x86 and
// memory=c++. docs/internals/memory.md has the rules and the reasons.
//
// Every operation is still made on the program's memory, in the order of the
// run. Only a read can depart from that, by missing the newest few stores. It
// may miss one that is not *visible* to its task:
//
//  - Under both models, a store is visible if it happens before the read, if a
//    read of it does, or if it has arrived (RecentStores.h).
//  - Under c++, seq_cst operations and fences make more visible (FenceOrder.h,
//    with the exception in EarlyLoads.h).
//  - Under x86, a task reads memory as of a moment that only moves forward. A
//    locked instruction moves it to now, and a read to the store that it sees.
//
// Only the thread that has the turn calls this, and only with
// Settings.ModelsMemory.
#ifndef IMPACT_RT_ENGINE_MEMORY_WEAKMEMORY_H
#define IMPACT_RT_ENGINE_MEMORY_WEAKMEMORY_H

#include "engine/execution/Execution.h"
#include "engine/memory/FenceOrder.h"

namespace impact::rt {

class WeakMemory {
public:
  /// All that earlier runs in this process have stored has arrived.
  void start(MemoryModel Wanted, Execution &Next);
  void admit(Task &Newcomer) const;

  /// The task is about to make the atomic operation in its `Next`. Lets the
  /// policy choose what it reads, and returns the address to read that from.
  /// `Expected` is what a compare-exchange compares with, and otherwise null.
  const void *prepareAtomic(Task &Self, const void *Expected);
  /// Any event has acquired what it acquires, and has yet to release.
  void apply(Task &Self, const Operation &Done);

  /// The task has run code without hooks, which may have synchronised with
  /// anything. That counts as a seq_cst fence, but orders nothing for the race
  /// detector.
  void passUnseenCode(Task &Self);
  /// Makes every store so far visible to every task.
  void arriveAll() { Stores.arriveAll(); }

private:
  bool isX86() const { return Model == MemoryModel::X86; }
  void catchUp(Task &Self) const {
    Self.Schedule.SeesStoresUpTo = Stores.latest();
  }
  uint64_t hashContents(AtomicValue Value, size_t Size) const;
  void checkContents(Task &Self);
  bool isVisible(const RecentStore &Store, const Task &Self,
                 format::MemoryOrder Order) const;
  format::WeakOffers offersTo(const Task &Self, const void *Expected) const;
  /// The store that a read of that age sees. Null if it is not recent.
  RecentStore *storeAt(const SyncObject &Atomic, unsigned Age) const;

  void noteAtomic(Task &Self, const Operation &Done);
  void noteRead(Task &Self, const Operation &Done);
  void noteWrite(Task &Self, const Operation &Done);
  void noteFence(Task &Self, const Operation &Done);
  void notePlainAccess(Task &Self, const Operation &Done);
  void noteOtherEvent(Task &Self, const Operation &Done);

  MemoryModel Model = MemoryModel::Sc;
  Execution *Run = nullptr;
  uint64_t RunNumber = 0;
  RecentStores Stores;
  FenceOrder Fences;
  /// All that atomics and fences have released. Unseen code may acquire it.
  VectorClock Released;
  /// What unseen code may have released: the number of its latest fence, or
  /// under x86 that of the latest store at that time.
  uint64_t UnseenPublished = 0;
  /// A weak read is made on this.
  AtomicValue Copy{};
};

} // namespace impact::rt

#endif

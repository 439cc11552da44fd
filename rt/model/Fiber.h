// A fiber is a stack of calls that the program suspends and resumes by itself,
// on any thread. The engine schedules the threads, and a thread's Task takes on
// the clock, the call stack and the annotations of the fiber that it runs.
#ifndef IMPACT_RT_MODEL_FIBER_H
#define IMPACT_RT_MODEL_FIBER_H

#include "model/Task.h"

namespace impact::rt {

/// What a report says of a fiber. It stays true when the fiber is gone.
struct FiberIdentity {
  /// In order of creation, from 1. The fiber that a thread begins with has 0.
  uint32_t Number;
  ContextIndex Creation;
  /// Null if it has none.
  const char *Name;
};

struct Fiber {
  FiberIdentity Identity;
  format::CallStack *Calls;
  /// Both are 0 if the program has announced the fiber, and not its stack.
  uintptr_t StackStart, StackEnd;
  bool HasRun, IsRunning;
  /// It is gone, and its memory is reused as soon as no thread runs it.
  bool IsRetired;

  // What its task had, while the fiber is suspended.

  VectorClock Clock;
  Vector<HeldLock> Held;
  Nesting Regions;
};

inline FiberIdentity fiberOf(const Task &Who) {
  return Who.Running ? Who.Running->Identity : FiberIdentity{};
}

/// The memory of all fibers, and where their stacks lie. Thread-safe.
class FiberTable {
public:
  /// Makes the task's OwnFiber, if it has none yet.
  Fiber &ownFiberOf(Task &Self);
  /// The stack may be empty. Fibers whose stacks it overwrites are retired.
  Fiber &add(Task &Creator, ContextIndex Where, uintptr_t StackStart,
             uintptr_t StackEnd);
  void retire(Fiber &Gone);
  /// No thread runs it any more.
  void suspend(Fiber &Left);
  /// The fiber with the smallest stack that holds the address, or null.
  Fiber *findByStack(uintptr_t Address);

  bool isEmpty() const { return loadRelaxed(Created) == 0; }
  /// The program announces its switches, so none is inferred from a stack.
  bool AreAnnounced = false;
  SpinLock Lock;

private:
  uint32_t firstEndingAfter(uintptr_t Address) const;
  Fiber &take();
  void list(Fiber &Added, const Fiber *Enclosing);
  void retireLocked(Fiber &Gone);
  void recycle(Fiber &Gone);

  /// Those whose stacks are known, by where they end.
  Vector<Fiber *> ByStack;
  Vector<Fiber *> Spare;
  Vector<format::CallStack *> SpareCalls;
  uint32_t Created = 0;
};

extern FiberTable Fibers;

} // namespace impact::rt

#endif

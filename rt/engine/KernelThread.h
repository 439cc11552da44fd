// The kernel's thread behind a task: what would stay if the task moved to
// another.
#ifndef IMPACT_RT_ENGINE_KERNELTHREAD_H
#define IMPACT_RT_ENGINE_KERNELTHREAD_H

#include "engine/serial/Carrier.h"
#include "engine/serial/SignalQueue.h"
#include "platform/Vector.h"

#include <cstdint>

namespace impact::rt {

struct Task;

struct KernelThread {
  /// The kernel's number for it.
  int SystemId;
  /// The pthread_t, under the task table's lock. 0 until it is known.
  uintptr_t Handle;
  ParkingPlace Parked;
  /// What it has been created to do.
  struct {
    Task *Self;
    size_t StackSize;
    void *(*Routine)(void *);
    void *Argument;
  } Launch;
  /// For a thread of the ThreadPool. These outlast its task.
  struct {
    /// The pthread_t, or 0 for any other thread.
    uintptr_t Handle;
    /// What its routine returned.
    void *Result;
    /// See ThreadLocals::librariesLoaded().
    uint64_t Libraries;
    bool MayBeKept;
    /// Its task has ended, and it has not.
    bool IsKept;
  } Pooled;
  /// How many stdio streams it has locked with flockfile.
  uint32_t StreamLocks;
  bool WasBusyAtFork;
  /// The pthread_once that it is about to make, whose routine takes no
  /// argument.
  struct OnceCall {
    const void *Control;
    void (*Routine)();
  } Once;

  /// The atomics that uninstrumented code will write when the thread's key
  /// destructors run.
  Vector<uintptr_t> ReleasedAtExit;

  /// Counts the program's signal handlers that have run on it; and those of
  /// them that do not have SA_RESTART.
  uint32_t HandlersRun, HandlersWithoutRestart;
  /// Says whether it is inside the model of a syscall(). See SystemCall.cpp.
  uint32_t ModelMark;
  SignalQueue Signals;
  /// It is raising a signal from that queue, at a scheduling point.
  bool IsDelivering;
  /// The number of a saved signal that a replay has put in that queue, or 0.
  int RepeatedSignal;
  /// How often it has read the clock before its readings became inputs.
  uint32_t UnsavedReadings;
  /// How often it has forked, which names its children.
  uint32_t Forks;
};

} // namespace impact::rt

#endif

// An engine runs the program's tasks, in one of the two modes. The mode is
// chosen once, as the engine that hooks and interceptors talk to. Where a
// function has a body here, that is what it does when the kernel runs the
// threads in parallel.
#ifndef IMPACT_RT_ENGINE_ENGINE_H
#define IMPACT_RT_ENGINE_ENGINE_H

#include "engine/KernelThread.h"
#include "model/Plan.h"
#include "model/Settings.h"
#include "model/TaskTable.h"
#include "platform/FunctionRef.h"

namespace impact::rt {

/// A wait in the queue of a condition variable or a futex.
struct QueueWait {
  /// As in Wait. Only a condition wait may end spuriously.
  uint64_t Deadline;
  uint8_t Flags;
  /// Another process may do the waking.
  bool IsShared;
  /// As for FUTEX_WAIT_BITSET.
  uint32_t Bits = UINT32_MAX;
};

class Engine {
public:
  // The run. There is one thread during these.

  /// Fills in the engine's part of the settings.
  virtual void configure(RunSettings &Wanted) = 0;
  virtual void start(const PlanView &Plan) = 0;
  /// In the child of a fork, when the other tasks have been withdrawn.
  virtual void forked() = 0;
  /// The monitor's thread calls this ten times a second.
  virtual void watch() = 0;

  // Tasks.

  /// The program is about to create a thread.
  virtual void prepareForThread() = 0;
  /// A task has been created, but has not begun to run.
  virtual void admit(Task &Newcomer) = 0;
  /// The same for a task that nobody was seen to create, on its own thread.
  virtual void admitAdopted(Task &Self) { admit(Self); }
  virtual void awaitFirstTurn(Task &) {}
  /// The task will never run, or never again.
  virtual void withdraw(Task &) {}
  /// The calling thread's task has been withdrawn, and the thread is ending.
  virtual void retire() {}

  // Events. See Events.h, through which interceptors reach these.

  /// The task stands before `Next`. Returns when it may go on.
  virtual WaitResult schedule(Task &Self, Operation &Next,
                              const Wait *Until) = 0;
  /// Adds a scheduling point to the summary of a search's run.
  virtual void addToSchedule(Operation &Done, uint64_t Hash) = 0;
  /// The event has taken effect. This and schedule() are only called with
  /// Settings.SchedulesEvents.
  virtual void complete(Task &Self, const Operation &Done) = 0;
  /// Something may have changed in the kernel that a task is waiting for.
  virtual void noteKernelChange() {}
  /// Makes this call a scheduling point, if the other tasks need one to run.
  virtual void allowSwitch() {}

  // Following a script. In parallel, the real primitives would not repeat a
  // timeout or a failed try, so the interceptors do as the script says.

  /// The step that the task's announced event is, or null.
  virtual const format::ScriptStep *scriptedStep(const Task &Self) = 0;
  virtual bool dictatesOutcomes() { return false; }
  /// The same step, if it says how a call on a primitive must turn out.
  const format::ScriptStep *dictatedStep(const Task &Self) {
    return dictatesOutcomes() ? scriptedStep(Self) : nullptr;
  }

  // Condition variables and futexes.

  /// Announces `Wake` and waits for it; the caller commits it. Unless the
  /// result is LeftToCaller, it has called `Unlock` first, and filled in Wake's
  /// flags.
  virtual WaitResult awaitWake(Task &Self, Operation &Wake,
                               const QueueWait &How,
                               FunctionRef<void()> Unlock) = 0;
  /// Commits an announced signal, and wakes up to `Count` waiters. Returns how
  /// many, or KernelWakes if the caller must make the real call for that.
  virtual long wake(Task &Self, Operation &Signal, unsigned Count,
                    uint32_t Bits = UINT32_MAX) = 0;
  static constexpr long KernelWakes = -1;

  // Time, and what else the program learns from the machine.

  /// Nanoseconds since the run began.
  virtual uint64_t now() = 0;
  /// These return false, null or -1 if the program is to ask the real machine.
  /// This one is now() for the program's clocks, where reading takes time too.
  virtual bool readClock(uint64_t & /*Elapsed*/) { return false; }
  /// The nanoseconds for which a task has worked; for null, all tasks.
  virtual const uint64_t *processorTime(const Task *) { return nullptr; }
  virtual bool fillRandom(void * /*Buffer*/, size_t /*Size*/) { return false; }
  virtual int currentProcessor() { return -1; }
  /// Makes the real call of a sleep, unless the engine will do the waiting.
  virtual int sleepInKernel(FunctionRef<int()> Real) { return Real(); }
  /// Whether the system call must fail as if the kernel did not have it.
  virtual bool refusesSystemCall(long /*Number*/) { return false; }

  // Signals and cancellation.

  /// The calling thread has changed its signal mask.
  virtual void noteSignalMask() {}
  /// A signal has interrupted the runtime. Returns true if the engine will
  /// raise it again later, and false if its handler is to run now.
  virtual bool deferSignal(Task &, const siginfo_t &) { return false; }
  /// The thread is about to change its signal mask. Runs the handlers that the
  /// engine has deferred under the old one.
  virtual void catchUpOnSignals(Task &) {}
  /// A signal has interrupted the program's own code, and it is no fault.
  /// `Handler` calls the program's handler.
  virtual void handleSignal(Task &, const siginfo_t &,
                            FunctionRef<void()> Handler) {
    Handler();
  }
  /// The real pthread_cancel has been called for `Target`.
  virtual void cancel(Task &Self, Task &Target) = 0;
  /// The task may have become open to an asynchronous cancellation that came
  /// earlier.
  virtual void catchUpOnCancellation(Task &) {}

  // For noise and delays, from Observer::before. They leave errno alone, are no
  // cancellation points, and do not show in the trace.

  /// The three functions after this one do nothing while it is false.
  virtual bool mayPause(const Task &) { return true; }
  virtual void pause(Task &Self, uint64_t Nanoseconds) = 0;
  /// The same, but a real thread keeps its processor.
  virtual void spin(Task &Self, uint64_t Nanoseconds) = 0;
  /// Lets another task run, if there is one.
  virtual void yield(Task &Self) = 0;
  /// Whether a task may also be paused at an event that is no scheduling point.
  virtual bool pausesBetweenPoints() { return true; }
  /// For a task that has just been paused: whether another seems unable to go
  /// on by itself.
  virtual bool seemsBlocked(const Task &Other) = 0;

protected:
  ~Engine() = default;
};

/// It changes only while there is one thread.
extern Engine *ActiveEngine;
IMPACT_INLINE Engine &engine() { return *ActiveEngine; }

} // namespace impact::rt

#endif

// Computes global states, as defined by the DIRECT method: where every task
// stands, plus the data that the options add. A driver derives the positions
// from the trace, so it gets only the data. The options record= and baseline=
// get whole states.
#ifndef IMPACT_RT_OBSERVE_STATES_GLOBALSTATES_H
#define IMPACT_RT_OBSERVE_STATES_GLOBALSTATES_H

#include "model/Modules.h"
#include "observe/Observer.h"
#include "platform/HashMap.h"

namespace impact::rt {

/// The step that led to a state.
struct StateStep {
  ThreadIndex Thread;
  ContextIndex Where;
  bool After;
};

class StateTracker : public Observer {
public:
  /// Returns whether the state is new. It runs on the thread that took the
  /// step.
  using Watcher = bool (*)(uint64_t Hash, StateStep Step);

  /// Call it from the start() of an observer that is listed before this one.
  /// Without `NeedsAll`, long loops that show nothing new may be sampled.
  void watch(Watcher Visit, bool NeedsAll);
  /// A hash of the options that say what a state holds, for baseline::Totals.
  static uint64_t recipe();

  Interest start();
  void before(Task &Self, const Operation &Next);
  void after(Task &Self, Operation &Done);
  void forked() { ValuesLock.reset(); }

private:
  struct alignas(64) TaskState {
    /// Its share of the state's hash. Other threads read it.
    uint64_t Term;
    /// The Event::State of its latest event.
    uint64_t Data;
    /// The addresses of the locks and semaphores that it has taken.
    Vector<uintptr_t> Resources;
    /// The task's steps since any task found a new state, and the value of
    /// `NewStates` at that time.
    uint64_t StepsSinceNewState, NewStatesSeen;
  };

  void readOptions();
  uint64_t hashValues(const Operation &Done, bool Changes);
  uint64_t hashData(TaskState &Own, const Operation &Done);
  bool shouldComputeState(Task &Self, ContextIndex Where, bool After);
  void enterState(Task &Self, const Operation &Step, bool After);

  Vector<Watcher> Watchers;
  bool WantsEveryState = false;
  PerTask<TaskState> TaskStates;

  // The options state_parts and state_globals.
  bool HoldsValues = false, HoldsHeld = false;
  Vector<GlobalVariable> Variables;

  /// Every thread writes the fields from here on, so they start a new cache
  /// line.
  alignas(64) uint64_t NewStates = 0;
  SpinLock ValuesLock;
  /// By address: each lock's and semaphore's share of `SumOfValues`.
  HashMap<uint64_t> ValueTerms;
  uint64_t SumOfValues = 0;
};

} // namespace impact::rt

#endif

// Tracks how far each task has come in the plan's script: see format/Plan.h.
// Both engines use it, so tasks may call it in parallel, each for itself.
#ifndef IMPACT_RT_POLICY_SCRIPT_H
#define IMPACT_RT_POLICY_SCRIPT_H

#include "model/Plan.h"
#include "model/TaskTable.h"
#include "platform/HashMap.h"

namespace impact::rt {

class Script {
public:
  /// What the script says about a task's next event.
  enum class Verdict : uint8_t {
    /// Nothing.
    Free,
    Go,
    /// Steps of other tasks must come first.
    Wait,
    /// The task has no steps left, so it should let the others finish theirs.
    Deferred,
    /// Its next step is a signal handler, so it should wait for a signal.
    AwaitsSignal,
  };

  /// It stays off if the plan has no steps. Only an engine that can say when a
  /// signal is handled has Handle events; for another, those steps are passed
  /// over.
  void start(const PlanView &Plan, bool HasHandleEvents);
  void release();
  bool isOn() const { return loadRelaxed(IsOn); }
  /// Stops without recording a divergence.
  void leave() { storeRelaxed(IsOn, false); }
  /// No task can take its next step. Stops, and records the earliest step left.
  void abandon();

  void admit(const Task &Newcomer);
  /// Matches the task's next event against its steps.
  void arrive(const Task &Who, const Operation &Next);
  Verdict consult(const Task &Who);
  /// Stops if the task's step is a weak read, and its event was not that one.
  void checkRead(const Task &Who, const Operation &Done);
  /// The task's matched step, if it has one, is done.
  void complete(const Task &Who);

  /// Null if the task's next event matches no step.
  const format::ScriptStep *matchedStep(const Task &Who) const;
  /// The step that is to end the wait that the task is in, or null.
  const format::ScriptStep *upcomingWake(const Task &Who) const;

  /// Whether a handler that ran now would come before its step, or have none.
  bool isEarlyForHandler(const Task &Who) const;

  /// Changes whenever a step is done or the script stops.
  uint32_t progress() const { return loadAcquire(Progress); }
  bool hasStepsLeft() const { return progress() < Steps.size(); }
  /// Sleeps while progress() is `Seen`. Returns false if the time ran out.
  bool awaitProgress(uint32_t Seen, uint64_t Nanoseconds);

private:
  struct Follower {
    /// Indices of steps: the first not done, the one matched, and the end.
    uint32_t Cursor, Matched, End;
    bool IsMatched, AwaitsSignal;
  };

  bool prerequisitesAreDone(const format::ScriptStep &Step) const;
  void finishStep(Follower &State);
  void announceProgress();
  void stopAt(uint32_t Step, ContextIndex Instead);

  bool IsOn = false, FollowsHandlers = false;
  Span<const format::ScriptStep> Steps;
  Span<const uint32_t> Prerequisites;
  ScriptOutcome Outcome{};
  HashSet NamedContexts;
  HashMap<format::ScriptThread> ThreadByName;
  PerTask<Follower> Followers;
  bool *StepIsDone = nullptr;
  /// A futex word, and the number of threads that sleep on it.
  uint32_t Progress = 0, Sleepers = 0;
};

} // namespace impact::rt

#endif

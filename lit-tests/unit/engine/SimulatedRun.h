// Steps an Execution through a made-up program, without threads.
//
// A program is a list of tasks, and a task a list of instructions. Each
// instruction has a letter, which is also its calling context. A run's order()
// spells its events, so two tasks "ab" and "xy" may give "axby".
#ifndef IMPACT_TESTS_ENGINE_SIMULATEDRUN_H
#define IMPACT_TESTS_ENGINE_SIMULATEDRUN_H

#include "engine/execution/Execution.h"
#include "engine/execution/WaitQueue.h"
#include "policy/PlannedPolicy.h"

#include <deque>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

namespace impact::rt::test {

struct Instruction {
  char Letter;
  Action What;
  /// A small number that names a lock, flag or condition variable.
  uint64_t Object = 0;
  /// The length of a sleep or a timeout.
  uint64_t Nanoseconds = Never;
  uint64_t Repeats = 1;
};
using Program = std::vector<std::vector<Instruction>>;

inline Instruction lock(char Letter, uint64_t Lock) {
  return {Letter, Action::Lock, Lock};
}
inline Instruction unlock(char Letter, uint64_t Lock) {
  return {Letter, Action::Unlock, Lock};
}
inline Instruction set(char Letter, uint64_t Flag) {
  return {Letter, Action::AtomicStore, Flag};
}
/// Loads the flag again and again, until it is set.
inline Instruction spinOn(char Letter, uint64_t Flag) {
  return {Letter, Action::AtomicLoad, Flag};
}
/// Writes that never block, and that each count as progress.
inline Instruction work(char Letter, uint64_t Repeats = 1) {
  return {Letter, Action::Write, 0, Never, Repeats};
}
/// The same, for as long as the flag is not set.
inline Instruction workUntil(char Letter, uint64_t Flag) {
  return {Letter, Action::Write, Flag};
}
inline Instruction sleepFor(char Letter, uint64_t Nanoseconds) {
  return {Letter, Action::Wake, 0, Nanoseconds};
}
inline Instruction waitOn(char Letter, uint64_t Condition,
                          uint64_t Timeout = Never) {
  return {Letter, Action::Wake, Condition, Timeout};
}
inline Instruction notifyOne(char Letter, uint64_t Condition) {
  return {Letter, Action::Signal, Condition};
}
inline Instruction notifyAll(char Letter, uint64_t Condition) {
  return {Letter, Action::Broadcast, Condition};
}

/// An outside that does what a test tells it to, and takes no real time.
struct FakeOutside final : Outside {
  bool SetsPace = false, MayWake = false, HasClient = false;
  uint64_t Waited = 0;
  /// After so many nanoseconds of waiting, it can wake nobody any more.
  uint64_t WakesFor = Never;

  bool setsPace(const RunState &) override { return SetsPace; }
  bool mayWake(const RunState &) override {
    return MayWake && Waited < WakesFor;
  }
  bool mayMakeRequest(const RunState &) override { return HasClient; }
  bool mayWrite() override { return false; }
  uint64_t wait(const RunState &, uint64_t Limit) override {
    Waited += min(Limit, Millisecond);
    return min(Limit, Millisecond);
  }
  Task *takeAdoptedTask() override { return nullptr; }
};

class SimulatedRun {
public:
  struct Done {
    char Letter;
    uint64_t Time;
    WaitResult Result;
  };

  explicit SimulatedRun(Program Code, PickerKind Picker = PickerKind::Oldest,
                        uint64_t Seed = 1);

  // The plan. Set it before run().

  OptionSet Given{};
  FakeOutside World;
  std::vector<format::Hold> Holds;
  std::vector<format::ChoiceRecord> PlannedChoices;
  /// The period of a timer that wakes nobody, or 0 for none.
  uint64_t TimerPeriod = 0;
  /// Selects the events of an instruction, for a hold.
  static format::EventMatch at(char Letter, uint32_t Occurrence = 0);
  /// Asks for these events in this order. A wait whose letter is in `TimedOut` is
  /// to time out.
  void follow(const std::string &Order, const std::string &TimedOut = "");

  /// Runs until every task has ended or the execution is stuck. It uses the policy
  /// that the plan asks for, unless it is given one to own.
  SimulatedRun &run(Policy *Chooser = nullptr);

  // What happened.

  std::vector<Done> Events;
  std::vector<format::HoldOutcome> HoldOutcomes;
  /// See format::RunSummary.
  uint32_t DivergedStep = 0;
  format::RunSummary Summary{};
  /// The longest that a task which could run was kept waiting between two of its
  /// blocking calls; and for how long at least one was, in all. Time that a task
  /// spends in a loop on a flag is not counted.
  uint64_t LongestDelay = 0, TotalDelay = 0;
  Execution &execution() { return *Run; }
  std::string order() const;
  /// The first event of an instruction, which must have happened.
  const Done &first(char Letter) const;
  std::vector<format::ChoiceRecord> choices() const;

private:
  struct SimulatedTask : Task {
    std::vector<Instruction> Code;
    size_t Position = 0;
    Wait Until;
    Waiter Sleeper{};
    /// When it became able to run, or Never; and its delay since it last blocked.
    uint64_t ReadyAt = 0, Delay = 0;
  };
  struct ChoiceMemory {
    format::ChoiceRecord Items[1 << 21];
    uint32_t Count = 0;
  };

  PlanView planView();
  void announce(SimulatedTask &Who);
  void beginWait(SimulatedTask &Who);
  /// Returns false if the instruction must be done again.
  bool perform(SimulatedTask &Who, WaitResult Result);
  bool step(SimulatedTask &Who);
  void measureDelays(const Task *Worker);

  std::deque<SimulatedTask> AllTasks;
  std::map<uint64_t, SyncObject> Objects;
  std::set<uint64_t> Flags;
  std::vector<format::ScriptThread> ScriptThreads;
  std::vector<format::ScriptStep> ScriptSteps;
  std::vector<uint32_t> Prerequisites;
  ContextIndex DivergedAt = 0;
  uint64_t MeasuredAt = 0;
  VirtualTimer Timer{.Fire = [](VirtualTimer &, uint64_t) {}};
  std::unique_ptr<ChoiceMemory> Choices =
      std::make_unique_for_overwrite<ChoiceMemory>();
  std::unique_ptr<Execution> Run;
};

} // namespace impact::rt::test

#endif

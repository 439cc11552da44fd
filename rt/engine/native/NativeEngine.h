// Native mode: the kernel runs the threads in parallel, in real time, and the
// real primitives do the waiting. Engine.h says what each function is for.
#ifndef IMPACT_RT_ENGINE_NATIVE_NATIVEENGINE_H
#define IMPACT_RT_ENGINE_NATIVE_NATIVEENGINE_H

#include "engine/Engine.h"
#include "engine/native/DeadlockWatch.h"
#include "policy/Script.h"

namespace impact::rt {

class NativeEngine final : public Engine {
public:
  void configure(RunSettings &Wanted) override;
  void start(const PlanView &Plan) override;
  void forked() override;
  void watch() override;

  void prepareForThread() override;
  void admit(Task &Newcomer) override { Steps.admit(Newcomer); }

  WaitResult schedule(Task &Self, Operation &Next, const Wait *Until) override;
  void addToSchedule(Operation &Done, uint64_t Hash) override;
  void complete(Task &Self, const Operation &Done) override;
  /// The task has come to a plain access that is no event. Returns whether the
  /// engine needs to hear of the next one too.
  bool passAccess(Task &Self);

  bool dictatesOutcomes() override { return Steps.isOn(); }
  const format::ScriptStep *scriptedStep(const Task &Self) override {
    return Steps.matchedStep(Self);
  }

  WaitResult awaitWake(Task &Self, Operation &Wake, const QueueWait &How,
                       FunctionRef<void()> Unlock) override;
  long wake(Task &Self, Operation &Signal, unsigned Count,
            uint32_t Bits) override;

  uint64_t now() override { return realNow() - StartTime; }

  void cancel(Task &Self, Task &Target) override;
  void catchUpOnCancellation(Task &Self) override;

  void pause(Task &, uint64_t Nanoseconds) override { realSleep(Nanoseconds); }
  void spin(Task &Self, uint64_t Nanoseconds) override;
  void yield(Task &) override { systemCall(SYS_sched_yield); }
  bool seemsBlocked(const Task &Other) override;

private:
  void awaitScript(Task &Self, const Operation &Next);
  void delayAtHolds(Task &Self, const Operation &Next) const;

  uint64_t StartTime = 0;
  Script Steps;
  Span<const format::Hold> Holds;
  format::HoldOutcome *HoldOutcomes = nullptr;
  DeadlockWatch Deadlocks;
};

} // namespace impact::rt

#endif

// Serial mode: an Execution says which task runs, and this makes the kernel
// threads do so, one at a time. Engine.h says what each function is for. Only
// the thread that has the turn calls them, unless one says otherwise.
#ifndef IMPACT_RT_ENGINE_SERIAL_SERIALENGINE_H
#define IMPACT_RT_ENGINE_SERIAL_SERIALENGINE_H

#include "engine/Engine.h"
#include "engine/execution/Execution.h"
#include "engine/memory/Strengthening.h"
#include "engine/memory/WeakMemory.h"
#include "engine/serial/RealOutside.h"
#include "engine/serial/Skimmer.h"
#include "engine/serial/ThreadPool.h"
#include "engine/serial/TimeSlice.h"
#include "engine/serial/Turns.h"
#include "engine/serial/Watchdog.h"
#include "model/options/Options.h"
#include "observe/Trace.h"
#include "platform/Pinning.h"

namespace impact::rt {

bool isFromOtherProcess(const siginfo_t &Signal);

class SerialEngine final : public Engine {
public:
  void configure(RunSettings &Wanted) override;
  /// Each call begins a new Execution, without tasks. Only the clock and its
  /// timers go on, since the program's clocks must not run backwards.
  void start(const PlanView &Plan) override;
  void forked() override;
  /// Any thread that does not have the turn may call this.
  void watch() override;
  IMPACT_INLINE Execution &execution() { return *Run; }

  void prepareForThread() override { Processors.pin(); }
  void admit(Task &Newcomer) override;
  void admitAdopted(Task &Self) override { World.announceAdoptedTask(Self); }
  void awaitFirstTurn(Task &Self) override { park(Self); }
  void withdraw(Task &Gone) override;
  void retire() override { TurnKeeper.handOnForGood(taskAfterEnd()); }
  /// Who runs after the task that has just been withdrawn; null if none is
  /// left.
  Task *taskAfterEnd();

  WaitResult schedule(Task &Self, Operation &Next, const Wait *Until) override;
  void addToSchedule(Operation &, uint64_t Hash) override {
    uint64_t &Whole = RunTrace.Summary->ScheduleHash;
    Whole = format::combine(Whole, Hash);
  }
  void complete(Task &Self, const Operation &Done) override;
  void noteKernelChange() override { Run->noteKernelChange(); }
  void allowSwitch() override;
  const format::ScriptStep *scriptedStep(const Task &Self) override {
    return Run->stepOf(Self);
  }
  /// Lets other tasks run until the wait is over. Unlike schedule(), this is no
  /// scheduling point: holds, scripts and the trace do not see it.
  WaitResult await(Task &Self, const Wait *Until, bool Yields = false);

  WaitResult awaitWake(Task &Self, Operation &Wake, const QueueWait &How,
                       FunctionRef<void()> Unlock) override;
  long wake(Task &Self, Operation &Signal, unsigned Count,
            uint32_t Bits) override;

  uint64_t now() override { return Run->clock().now(); }
  bool readClock(uint64_t &Elapsed) override;
  const uint64_t *processorTime(const Task *Of) override {
    return Of ? &Of->Schedule.ProcessorTime : &Run->clock().processorTime();
  }
  bool fillRandom(void *Buffer, size_t Size) override;
  int currentProcessor() override;
  int sleepInKernel(FunctionRef<int()>) override { return 0; }
  bool refusesSystemCall(long Number) override;

  // These are in Signals.cpp.
  void noteSignalMask() override;
  bool deferSignal(Task &Self, const siginfo_t &Signal) override;
  void catchUpOnSignals(Task &Self) override;
  void handleSignal(Task &Self, const siginfo_t &Signal,
                    FunctionRef<void()> Handler) override;
  /// Keeps the signal for the task's next turn, or sends it if the task has
  /// lost the turn. Returns false if there is no room.
  static bool queueSignal(Task &Target, const siginfo_t &Signal);
  /// Queues it for the first task that does not block it; false if all do. With
  /// `PrefersRunning`, tasks that wait come last.
  bool queueProcessSignal(const siginfo_t &Signal, bool PrefersRunning = false);
  /// The same, but if all tasks block it, the kernel keeps it for the process.
  void sendProcessSignal(const siginfo_t &Signal, bool PrefersRunning = false);

  void cancel(Task &, Task &Target) override {
    Target.Schedule.CancelRequested = true;
  }

  bool mayPause(const Task &Self) override;
  void pause(Task &Self, uint64_t Nanoseconds) override;
  void spin(Task &Self, uint64_t Nanoseconds) override {
    pause(Self, Nanoseconds);
  }
  void yield(Task &Self) override;
  bool pausesBetweenPoints() override;
  bool seemsBlocked(const Task &Other) override;

  /// See SkimmedSteps.h.
  IMPACT_INLINE void countSkimmedStep(Task &Self) {
    ++RunTrace.Summary->Steps;
    Run->countArrival(Self);
    heartbeat(Self);
  }

  // Plain accesses. The hooks reach these without a virtual call.

  IMPACT_INLINE void noteExamined(const format::Placement *Place,
                                  ContextIndex Where) {
    if (IMPACT_UNLIKELY(Skim.isOn()))
      Slice.countSkipped(Skim.noteExamined(Place, Where));
  }
  /// Counts an access, and yields if that ends the time slice.
  void countAccess(Task &Self, uintptr_t Address, size_t Size,
                   const format::Placement *Place);

  TimeSlice Slice;
  Skimmer Skim;
  WeakMemory Memory;
  Strengthenings Strengthened;

  ThreadPool Pool;
  Turns &turns() { return TurnKeeper; }
  RealOutside &outside() { return World; }
  Pinning &pinning() { return Processors; }

private:
  Task &nextTask(Task *Current, bool Yields);
  void passTurn(Task &Self, bool Yields);
  /// Raises the signals in the task's queue, on its own thread.
  static void deliverSignals(Task &Self);
  bool isInterruptedBySignals(Task &Self, const Wait *Until);
  static bool releasePostponedSignal(Task &Taker);
  void repeatSavedSignal(Task &Self);
  bool admitsOutsideSignal(Task &Self, const siginfo_t &Signal);

  /// Tells the threads that watch the running one that all is well.
  void heartbeat(Task &Self) {
    storeRelaxed(Heartbeats, Heartbeats + 1);
    TurnKeeper.setHolder(&Self);
  }

  // These are in LostTurns.cpp.
  /// Returns when the task has the turn. Meanwhile it watches the running task.
  void park(Task &Self);
  uint64_t activity() const;
  bool takeTurnFrom(Task &Running, uint64_t Activity);
  void goOnWithout(Task &Away);
  static void regainTurn(Task &Self);

  Storage<Execution> Run;
  bool HasStarted = false;
  Turns TurnKeeper;
  Watchdog Watcher;
  uint64_t Heartbeats = 0;
  /// How many tasks there were when the turn last moved, for parked threads.
  uint32_t TaskCount = 0;
  /// A thread is looking at the running one.
  bool IsWatching = false;
  SpinLock TakingTurn;

  /// Signals from other processes that came before the script wanted them.
  Vector<siginfo_t> Postponed;

  RealOutside World;
  Pinning Processors;
};

} // namespace impact::rt

#endif

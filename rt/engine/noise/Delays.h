// DIRECT's delays: they lengthen the blocks of code between observable calls.
#ifndef IMPACT_RT_ENGINE_NOISE_DELAYS_H
#define IMPACT_RT_ENGINE_NOISE_DELAYS_H

#include "engine/noise/DelayOptions.h"
#include "observe/Observer.h"

namespace impact::rt {

class DelayMaker : public Observer {
public:
  Interest start();
  void before(Task &Self, const Operation &Next);
  void after(Task &Self, Operation &Done);

private:
  struct DelayedTask {
    bool IsChosen;
    /// Its latest call is to be followed by a delay, which is still owed.
    bool OwesDelay;
    Action LatestCall;
    ContextIndex LatestCaller;
    /// Its own stream, so that delays leave the schedule's draws alone.
    Random Chance;
    /// In real time: when it last left the runtime; how long the program's own
    /// code
    /// has run since the latest call; and how long it ran before that call.
    uint64_t Resumed, BlockTime, PreviousBlockTime;
    /// The least time seen between two events, which is the hooks' own.
    uint64_t HookTime;
  };

  static bool continuesCall(const DelayedTask &Own, const Operation &Next);
  static void noteRunningTime(DelayedTask &Own);
  uint64_t blockTime(const DelayedTask &Own, ContextIndex Where) const;
  void delayTask(Task &Self, DelayedTask &Own, uint64_t BlockTime) const;

  DelaySettings Delay{};
  /// It measures the real time of each block.
  bool TimesBlocks = false;
  PerTask<DelayedTask> DelayedTasks;
};

} // namespace impact::rt

#endif

// The option delay=, after the DIRECT method. It pauses tasks before or after
// their observable calls, which lengthens the blocks of code between the calls.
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
    /// A separate stream, so that delays do not change the schedule's random
    /// choices.
    Random Chance;
    /// In real time: when it last left the runtime; how long the program's own
    /// code has run since the latest call; and how long it ran before that
    /// call.
    uint64_t Resumed, BlockTime, PreviousBlockTime;
    /// The shortest time seen between two events, taken as the cost of the
    /// hooks themselves.
    uint64_t HookTime;
  };

  static bool continuesCall(const DelayedTask &Own, const Operation &Next);
  static void noteRunningTime(DelayedTask &Own);
  uint64_t blockTime(const DelayedTask &Own, ContextIndex Where) const;
  void delayTask(Task &Self, DelayedTask &Own, uint64_t BlockTime) const;

  DelaySettings Delay{};
  /// Whether the real time of each block is measured.
  bool TimesBlocks = false;
  PerTask<DelayedTask> DelayedTasks;
};

} // namespace impact::rt

#endif

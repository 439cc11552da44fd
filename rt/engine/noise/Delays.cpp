#include "engine/noise/Delays.h"

#include "engine/Pause.h"
#include "engine/noise/DelayOptions.h"
#include "impact/baseline/GlobalState.h"
#include "model/options/Options.h"

namespace impact::rt {
namespace {

struct DelayedThread {
  bool IsChosen;
  /// Its latest call is to be followed by a delay, which is still owed.
  bool OwesDelay;
  Action LatestCall;
  ContextIndex LatestCaller;
  /// Its own stream, so that delays leave the schedule's draws alone.
  Random Chance;
  /// Real time: when it last left the runtime; the program's own since the
  /// latest call; and that of the block before that call.
  uint64_t Resumed, BlockTime, PreviousBlockTime;
  /// The least time seen between two events, which is the hooks' own.
  uint64_t HookTime;
};

constinit DelaySettings Delay{};
bool TimesBlocks;
PerThread<DelayedThread> DelayedThreads;

/// A wait is several events in one call, with no code between them.
bool continuesCall(const DelayedThread &Own, const Operation &Next) {
  return Next.What == Action::Wake || Next.What == Action::Leave ||
         (Next.What == Action::Unlock && Own.LatestCall == Action::Wait) ||
         (Next.What == Action::Lock && Own.LatestCall == Action::Wake &&
          context(Next.Where).Parent == Own.LatestCaller);
}

void noteRunningTime(DelayedThread &Own) {
  uint64_t Elapsed = realNow() - Own.Resumed;
  Own.HookTime = min(Own.HookTime, Elapsed);
  Own.BlockTime += Elapsed - Own.HookTime;
}

uint64_t blockTime(const DelayedThread &Own, ContextIndex Where) {
  if (TimesBlocks)
    return Own.BlockTime;
  const uint64_t *Known = Delay.BlockTimes.find(context(Where).Key);
  return Known ? *Known : 0;
}

void delayThread(Thread &Self, DelayedThread &Own, uint64_t BlockTime) {
  uint64_t Length =
      Delay.Kind == DelaySettings::Proportional
          ? static_cast<uint64_t>(Delay.Factor * static_cast<double>(BlockTime))
          : Delay.Least + Own.Chance.below(Delay.Most - Delay.Least + 1);
  if (Length > 0)
    pauseThread(Self, Length);
}

void delayEvent(Thread &Self, const Operation &Next) {
  DelayedThread &Own = DelayedThreads[Self];
  if (Next.What == Action::Start) {
    // No hook takes longer than this; it bounds what a first block can lose.
    constexpr uint64_t SlowestHook = 500;
    constexpr uint64_t DelayStream = 0xde1a;
    Own = {};
    Own.IsChosen = Delay.Threads.contains(Self.Index);
    Own.Chance = Random(Options.RandomSeed.Value,
                        format::combine(DelayStream, Self.record().Name));
    Own.HookTime = SlowestHook;
    return;
  }
  bool IsCall = baseline::isObservable(Next.What);
  if (IsCall && continuesCall(Own, Next))
    return;
  if (TimesBlocks)
    noteRunningTime(Own);
  // A thread inside the allocator is better left alone.
  if (!Own.IsChosen ||
      !(IsCall || Next.What == Action::Read || Next.What == Action::Write))
    return;
  if (Own.OwesDelay) {
    Own.OwesDelay = false;
    delayThread(Self, Own, Own.PreviousBlockTime);
  }
  if (IsCall && Delay.Before && Delay.Places.contains(Next.Where))
    delayThread(Self, Own, blockTime(Own, Next.Where));
}

void endBlock(Thread &Self, Operation &Done) {
  DelayedThread &Own = DelayedThreads[Self];
  if (baseline::isObservable(Done.What)) {
    if (Options.MeasureBlocks)
      Done.State = Own.BlockTime;
    if (!continuesCall(Own, Done))
      Own.PreviousBlockTime = blockTime(Own, Done.Where);
    Own.BlockTime = 0;
    Own.OwesDelay |= Delay.After && Delay.Places.contains(Done.Where);
    Own.LatestCall = Done.What;
    Own.LatestCaller = context(Done.Where).Parent;
  }
  if (TimesBlocks)
    Own.Resumed = realNow();
}

Observer::Interest startDelays() {
  readDelayOptions(Delay);
  if (Delay.Kind == DelaySettings::None && !Options.MeasureBlocks)
    return Observer::Interest::None;
  TimesBlocks =
      Options.MeasureBlocks || (Delay.Kind == DelaySettings::Proportional &&
                                Delay.BlockTimes.size() == 0);
  DelayedThreads.start();
  // A delay after a call must come before the accesses that follow it.
  return TimesBlocks || Delay.After ? Observer::Interest::Everything
                                    : Observer::Interest::Points;
}

} // namespace

const Observer DelayMaker{
    .Start = startDelays,
    .Before = delayEvent,
    .After = endBlock,
};

} // namespace impact::rt

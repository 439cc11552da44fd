#include "engine/noise/Delays.h"

#include "engine/Engine.h"
#include "impact/baseline/GlobalState.h"
#include "model/options/Options.h"

namespace impact::rt {

/// Whether the event belongs to the same call as the task's previous one. A
/// wait is several events, with none of the program's code between them.
bool DelayMaker::continuesCall(const DelayedTask &Own, const Operation &Next) {
  return Next.What == Action::Wake || Next.What == Action::Leave ||
         (Next.What == Action::Unlock && Own.LatestCall == Action::Wait) ||
         (Next.What == Action::Lock && Own.LatestCall == Action::Wake &&
          context(Next.Where).Parent == Own.LatestCaller);
}

void DelayMaker::noteRunningTime(DelayedTask &Own) {
  uint64_t Elapsed = realNow() - Own.Resumed;
  Own.HookTime = min(Own.HookTime, Elapsed);
  Own.BlockTime += Elapsed - Own.HookTime;
}

uint64_t DelayMaker::blockTime(const DelayedTask &Own,
                               ContextIndex Where) const {
  if (TimesBlocks)
    return Own.BlockTime;
  const uint64_t *Known = Delay.BlockTimes.find(context(Where).Key);
  return Known ? *Known : 0;
}

void DelayMaker::delayTask(Task &Self, DelayedTask &Own,
                           uint64_t BlockTime) const {
  uint64_t Length =
      Delay.Kind == DelaySettings::Proportional
          ? static_cast<uint64_t>(Delay.Factor * static_cast<double>(BlockTime))
          : Delay.Least + Own.Chance.below(Delay.Most - Delay.Least + 1);
  if (Length > 0)
    engine().pause(Self, Length);
}

void DelayMaker::before(Task &Self, const Operation &Next) {
  DelayedTask &Own = DelayedTasks[Self];
  if (Next.What == Action::Start) {
    // An upper bound on a hook's nanoseconds, and so on what is subtracted from
    // the task's first block.
    constexpr uint64_t SlowestHook = 500;
    constexpr uint64_t DelayStream = 0xde1a;
    Own = {};
    Own.IsChosen = Delay.Threads.contains(Self.Index);
    Own.Chance = Random(Options.RandomSeed.Value,
                        format::combine(DelayStream, Self.Name));
    Own.HookTime = SlowestHook;
    return;
  }
  bool IsCall = baseline::isObservable(Next.What);
  if (IsCall && continuesCall(Own, Next))
    return;
  if (TimesBlocks)
    noteRunningTime(Own);
  // Do not delay at an allocation or a free, where the task is inside the
  // allocator.
  if (!Own.IsChosen ||
      !(IsCall || Next.What == Action::Read || Next.What == Action::Write))
    return;
  if (Own.OwesDelay) {
    Own.OwesDelay = false;
    delayTask(Self, Own, Own.PreviousBlockTime);
  }
  if (IsCall && Delay.Before && Delay.Places.contains(Next.Where))
    delayTask(Self, Own, blockTime(Own, Next.Where));
}

void DelayMaker::after(Task &Self, Operation &Done) {
  DelayedTask &Own = DelayedTasks[Self];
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

Interest DelayMaker::start() {
  readDelayOptions(Delay);
  if (Delay.Kind == DelaySettings::None && !Options.MeasureBlocks)
    return Interest::None;
  TimesBlocks =
      Options.MeasureBlocks || (Delay.Kind == DelaySettings::Proportional &&
                                Delay.BlockTimes.size() == 0);
  DelayedTasks.start();
  // A delay after a call must come before the accesses that follow it.
  return TimesBlocks || Delay.After ? Interest::Everything : Interest::Points;
}

} // namespace impact::rt

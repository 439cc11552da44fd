#include "policy/Holds.h"

#include "engine/Scheduler.h"
#include "engine/Time.h"
#include "model/options/Options.h"

#include <cstring>

namespace impact::rt {
namespace {

using format::EventMatch;
using format::Hold;

constexpr uint64_t HoldsStream = 2;
/// Enough for a poller to come round many times, and still quick.
constexpr uint32_t SleepsOutlasted = 64;

struct HoldState {
  uint32_t Arrivals;
  bool Disabled;
  /// 1 + the index of a thread that has done `Until`; and whether two have.
  uint32_t DoneBy;
  bool DoneByMany;
};

struct HoldVisits {
  uint32_t At, Until;
  bool Holding;
};

struct HeldThread {
  Vector<HoldVisits> Visits;
  uint32_t Holding;
  uint64_t Since;
};

Vector<HoldState> HoldStates;
PerThread<HeldThread> HeldThreads;
Random HoldsChance;
uint32_t SleepsGranted;
uint64_t TimeOutlasted;

bool names(const EventMatch &Match, const Thread &Who, ContextIndex Where) {
  return (!Match.Where || Match.Where == context(Where).Key) &&
         (!Match.Thread || Match.Thread == Who.record().Name);
}

bool isOccurrence(const EventMatch &Match, uint32_t Visit) {
  return !Match.Occurrence || Match.Occurrence == Visit;
}

void letGo(Contender &Who, uint32_t Index, bool Satisfied) {
  HeldThread &State = HeldThreads[*Who.Self];
  if (!exchange(State.Visits[Index].Holding, false))
    return;
  --State.Holding;
  format::HoldOutcome &Outcome = Evidence->HoldOutcomes[Index];
  ++(Satisfied ? Outcome.Satisfied : Outcome.Broken);
  uint32_t Flags = Evidence->Holds[Index].Flags;
  if (!Satisfied && Flags & Hold::BreakOnce)
    HoldStates[Index].Disabled = true;
  if (Flags & Hold::RunOnRelease)
    favour(Who);
}

void breakHoldsOf(Contender &Who) {
  for (uint32_t Index = 0; Index < HoldStates.size(); ++Index) {
    letGo(Who, Index, false);
    if (HoldStates[Index].Disabled &&
        Evidence->Holds[Index].Flags & Hold::BreakOnce)
      for (Contender *Other : Contenders)
        if (exchange(HeldThreads[*Other->Self].Visits[Index].Holding, false))
          --HeldThreads[*Other->Self].Holding;
  }
}

void satisfy(uint32_t Index, const Contender &Doer) {
  HoldState &State = HoldStates[Index];
  if (!(Evidence->Holds[Index].Flags & Hold::Rearm)) {
    State.DoneByMany |= State.DoneBy && State.DoneBy != Doer.Self->Index + 1;
    State.DoneBy = Doer.Self->Index + 1;
  }
  for (Contender *Other : Contenders)
    if (Other != &Doer)
      letGo(*Other, Index, true);
}

bool shouldHold(const Hold &Rule, HoldState &State, const Thread &Who) {
  if (State.Disabled || State.DoneByMany ||
      (State.DoneBy && State.DoneBy != Who.Index + 1))
    return false;
  if (++State.Arrivals == 1 && Rule.Flags & Hold::SpareFirst)
    return false;
  State.Disabled = Rule.Flags & Hold::FirstOnly;
  return true;
}

/// The highest rank that holds the thread, and whether any outlasts sleeps.
uint32_t rankOf(const Contender &Who, bool &OutlastsSleeps) {
  uint32_t Rank = 0;
  for (uint32_t Index = 0; Index < HoldStates.size(); ++Index)
    if (HeldThreads[*Who.Self].Visits[Index].Holding) {
      Rank = max(Rank, Evidence->Holds[Index].Rank);
      OutlastsSleeps |=
          (Evidence->Holds[Index].Flags & Hold::OutlastSleeps) != 0;
    }
  return Rank;
}

bool sleepsInLoop(const Thread &Who) {
  for (ContextIndex Frame = Who.Next.Where; Frame != 0;
       Frame = context(Frame).Parent)
    if (const ContextDetail &Call = detail(Frame);
        Call.Site && !(Call.Site->Flags & format::SiteRecord::InSystemHeader) &&
        strchr(Call.Table->string(Call.Site->Nesting), 'L'))
      return true;
  return false;
}

/// A background thread's next round may come at any moment, so every hold waits
/// for a few, as long as timeouts keep most of their length. Other sleeps are
/// the program's way to let threads get on.
bool isBackgroundRound(const Contender &Sleeper) {
  constexpr uint32_t BackgroundRounds = 3;
  constexpr uint64_t ShareOfTimeout = 4;
  if (SleepsGranted >= BackgroundRounds || Sleeper.Self->Index == 0 ||
      Sleeper.Self->Next.What != Action::Wake)
    return false;
  for (const Contender *Other : Contenders)
    if (Other->IsWaiting && !Other->isAsleep() &&
        TimeOutlasted + Sleeper.WaitLength > Other->WaitLength / ShareOfTimeout)
      return false;
  return sleepsInLoop(*Sleeper.Self);
}

} // namespace

void startHolds() {
  uint32_t Count = min(Evidence->HoldsCount, format::MaxHolds);
  HoldStates.clear();
  HoldStates.resize(Count);
  for (uint32_t Index = 0; Index < Count; ++Index)
    Evidence->HoldOutcomes[Index] = {};
  Evidence->HoldOutcomesCount = Count;
  HeldThreads.start();
  HoldsChance = Random(Options.RandomSeed.Value, HoldsStream);
  TimeOutlasted = SleepsGranted = 0;
}

void admitToHolds(Contender &Newcomer) {
  if (HoldStates.empty())
    return;
  HeldThread &State = HeldThreads[*Newcomer.Self];
  State.Visits.clear();
  State.Visits.resize(HoldStates.size());
  State.Holding = 0;
}

bool isHeld(const Contender &Who) {
  return !HoldStates.empty() && HeldThreads[*Who.Self].Holding > 0;
}

void arriveAtHolds(Contender &Who) {
  Thread &Self = *Who.Self;
  for (uint32_t Index = 0; Index < HoldStates.size(); ++Index) {
    const Hold &Rule = Evidence->Holds[Index];
    HeldThread &State = HeldThreads[Self];
    HoldVisits &Visits = State.Visits[Index];
    // Still marked if a signal handler has taken the thread elsewhere.
    State.Holding -= exchange(Visits.Holding, false);
    if (names(Rule.At, Self, Self.Next.Where) &&
        isOccurrence(Rule.At, ++Visits.At) &&
        shouldHold(Rule, HoldStates[Index], Self)) {
      Visits.Holding = true;
      ++State.Holding;
      State.Since = work();
      ++Evidence->HoldOutcomes[Index].Held;
    }
    if (Rule.Until.Where && Rule.Flags & Hold::UntilArrival &&
        names(Rule.Until, Self, Self.Next.Where) &&
        isOccurrence(Rule.Until, ++Visits.Until))
      satisfy(Index, Who);
  }
}

void passHolds(Contender &Who, const Operation &Done) {
  for (uint32_t Index = 0; Index < HoldStates.size(); ++Index) {
    const Hold &Rule = Evidence->Holds[Index];
    if (Rule.Until.Where && !(Rule.Flags & Hold::UntilArrival) &&
        names(Rule.Until, *Who.Self, Done.Where) &&
        isOccurrence(Rule.Until, ++HeldThreads[*Who.Self].Visits[Index].Until))
      satisfy(Index, Who);
  }
}

Contender *breakOneHold(const Contender *NextToWake) {
  Contender *Chosen = nullptr;
  uint32_t LowestRank = UINT32_MAX, Ties = 0;
  bool Outlasted = false;
  for (Contender *Who : Contenders) {
    if (!isHeld(*Who) || !isEnabled(*Who))
      continue;
    bool OutlastsSleeps = NextToWake && isBackgroundRound(*NextToWake);
    uint32_t Rank = rankOf(*Who, OutlastsSleeps);
    if (OutlastsSleeps && NextToWake && SleepsGranted < SleepsOutlasted) {
      Outlasted = true;
      continue;
    }
    if (Rank < LowestRank)
      Ties = 0;
    LowestRank = min(Rank, LowestRank);
    if (Rank == LowestRank && HoldsChance.below(++Ties) == 0)
      Chosen = Who;
  }
  if (Chosen) {
    breakHoldsOf(*Chosen);
  } else if (Outlasted) {
    ++SleepsGranted;
    TimeOutlasted += NextToWake->Awaited.Deadline -
                     min(NextToWake->Awaited.Deadline, virtualNow());
  }
  return Chosen;
}

void breakHoldsOlderThan(uint64_t Work) {
  for (Contender *Who : Contenders) {
    if (!isHeld(*Who) || HeldThreads[*Who->Self].Since >= Work)
      continue;
    // The others never come to rest, so a second try would end the same way.
    for (uint32_t Index = 0; Index < HoldStates.size(); ++Index)
      HoldStates[Index].Disabled |=
          HeldThreads[*Who->Self].Visits[Index].Holding;
    breakHoldsOf(*Who);
  }
}

void delayAtHolds(Thread &Self, const Operation &Next) {
  constexpr uint32_t DelaysPerHold = 8;
  for (uint32_t Index = 0; Index < HoldStates.size(); ++Index)
    if (names(Evidence->Holds[Index].At, Self, Next.Where) &&
        loadRelaxed(Evidence->HoldOutcomes[Index].Held) < DelaysPerHold) {
      fetchAdd(Evidence->HoldOutcomes[Index].Held, 1);
      realSleep(Millisecond + Self.Chance.below(4 * Millisecond));
      return;
    }
}

} // namespace impact::rt

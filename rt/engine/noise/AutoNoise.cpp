#include "engine/noise/AutoNoise.h"

#include "engine/Engine.h"

namespace impact::rt {
namespace {

/// How often a held thread looks whether it may go on.
constexpr uint64_t HoldSlice = 200 * Microsecond;
/// A race that happens once leaves no time to learn, so new contexts are held
/// on suspicion this often.
constexpr uint32_t TrialHoldsOfRead = 2, TrialHoldsOfWrite = 6;
/// The n-th hold of a context is taken with odds of about this much in n.
constexpr uint64_t OddsWhenExposed = 8, OddsAfterMeeting = 8;
/// The percentage of the budget that a hold may draw on, by its reason. Guesses
/// must leave time for known conflicts.
constexpr uint64_t KnownWorth = 100, TrialWorth = 75, GuardedWorth = 50;
/// A hold that has let this many events pass gives way before fresh ones.
constexpr uint32_t EventsUntilStale = 40;
/// With more threads, asking whether all are stuck costs more than it saves.
constexpr uint32_t MostThreadsSurveyed = 32;

/// The objects of other actions are thread numbers, or nothing.
bool actsOnAddress(Action What) {
  return What != Action::Allocate && What != Action::Fence &&
         What != Action::Wake && What != Action::Leave && What < Action::Create;
}

const SyncObject *innermostLock(const Task &Self) {
  return Self.Held.empty() || Self.Held.back().Shared ? nullptr
                                                      : Self.Held.back().Lock;
}

} // namespace

/// Lets go the held threads that the event conflicts with. Two threads inside
/// one lock conflict whatever they do.
bool AutoNoise::meetHeldTasks(const Task &Self, const Operation &Next) {
  if (loadRelaxed(HoldsNow) == 0)
    return false;
  bool Met = false;
  for (HeldTask &Other : HeldTasks) {
    if (loadAcquire(Other.Rank) == 0)
      continue;
    if (Other.Passed < EventsUntilStale)
      ++Other.Passed;
    // A task that is held before an initialisation waits for a use, not for
    // another.
    bool BothInitialise =
        Other.What == Action::Initialise && Next.What == Action::Initialise;
    if ((conflict(Other.Touched, footprintOf(Next)) && !BothInitialise) ||
        (Other.Lock && Other.Lock == innermostLock(Self)))
      Met |= !exchange(Other.Met, true);
  }
  return Met;
}

/// Takes up to `Wanted` nanoseconds from `Percent` of the budget.
uint64_t AutoNoise::bookNoise(uint64_t Wanted, uint64_t Percent) {
  uint64_t Budget =
      Noise.BudgetNanoseconds + engine().now() / 100 * Noise.BudgetPercent;
  Budget = Budget / 100 * Percent;
  uint64_t Spent = loadRelaxed(NoiseSpent);
  do {
    // A small remainder would buy a hold too short to meet anybody.
    if (Spent + min(Wanted, Budget / 2 + 1) > Budget)
      return 0;
    Wanted = min(Wanted, Budget - Spent);
  } while (!compareExchange(NoiseSpent, Spent, Spent + Wanted));
  return Wanted;
}

/// Whether the thread can do nothing until the hold of this rank ends.
bool AutoNoise::isStalled(const Task &Other, uint64_t Rank) const {
  for (const HeldTask &Each : HeldTasks)
    if (loadRelaxed(Each.Who) == &Other)
      return !loadRelaxed(Each.Met) && loadRelaxed(Each.Rank) > Rank;
  return engine().seemsBlocked(Other);
}

bool AutoNoise::nobodyCanCome(const Task &Self, uint64_t Rank) const {
  int Blocked[MostThreadsSurveyed];
  uint32_t Count = 0;
  {
    Locked Guard(Tasks.Lock);
    if (Tasks.live().size() > MostThreadsSurveyed)
      return false;
    for (const Task *Other : Tasks.live()) {
      if (Other != &Self && !isStalled(*Other, Rank))
        return false;
      if (loadRelaxed(Other->Blocked))
        Blocked[Count++] = Other->Thread->SystemId;
    }
  }
  // One that was woken may still be waiting for a processor.
  while (Count > 0)
    if (kernelState(Blocked[--Count]) != 'S')
      return false;
  return true;
}

AutoNoise::HeldTask *AutoNoise::claimEntry(const Task &Self) {
  for (HeldTask &Each : HeldTasks)
    if (const Task *Nobody = nullptr; compareExchange(Each.Who, Nobody, &Self))
      return &Each;
  return nullptr;
}

/// Returns false if there was no room or no budget.
bool AutoNoise::holdUntilMet(Task &Self, const Operation &Next,
                             uint64_t Longest, uint64_t Worth) {
  uint64_t Booked = bookNoise(Longest, Worth);
  HeldTask *Mine = Booked ? claimEntry(Self) : nullptr;
  if (!Mine) {
    if (Booked)
      fetchAdd(NoiseSpent, -Booked);
    return false;
  }
  Mine->Touched = footprintOf(Next);
  Mine->What = Next.What;
  Mine->Lock = innermostLock(Self);
  Mine->Passed = 0;
  Mine->Met = false;
  uint64_t Seniority = (uint64_t{1} << 48) - fetchAdd(HoldsSoFar, 1);
  storeRelease(Mine->Rank, (Worth << 48) + Seniority);
  fetchAdd(HoldsNow, 1);

  uint64_t Start = engine().now(), Used = 0;
  do {
    engine().pause(Self, min(HoldSlice, Booked - Used));
    Used = engine().now() - Start;
    // This access may be the task's last, and the task that waits to join it
    // may be
    // the one that another hold waits for. So this hold gives way early.
    if (loadRelaxed(Self.BeingJoined) && Self.Held.empty() &&
        format::isPlainAccess(Next.What))
      storeRelease(Mine->Rank, Seniority / 2);
    else if (loadRelaxed(Mine->Passed) >= EventsUntilStale)
      storeRelease(Mine->Rank, Seniority);
  } while (Used < Booked && !loadAcquire(Mine->Met) &&
           !nobodyCanCome(Self, Mine->Rank));

  fetchAdd(HoldsNow, -1);
  storeRelease(Mine->Rank, 0);
  storeRelease(Mine->Who, nullptr);
  fetchAdd(NoiseSpent, Used - Booked);
  return true;
}

/// Gives the processor to a thread that may be on its way to a held one.
void AutoNoise::yieldWithinBudget(Task &Self) {
  constexpr uint64_t YieldCost = 5 * Microsecond;
  if (!bookNoise(YieldCost, KnownWorth))
    return;
  uint64_t Start = engine().now();
  engine().yield(Self);
  fetchAdd(NoiseSpent, max(engine().now() - Start, YieldCost) - YieldCost);
}

static bool deservesTrial(const ContextHistory &History, Action What) {
  if (What == Action::Read ||
      (What == Action::Write && History.Conflict == ContextHistory::Guarded))
    return History.Holds < TrialHoldsOfRead;
  return History.Holds < TrialHoldsOfWrite &&
         (What == Action::Write || What == Action::Initialise ||
          What == Action::Destroy);
}

/// 0 for no hold.
uint64_t AutoNoise::worthOfHold(const ContextHistory &History, Action What,
                                bool FollowsMeeting, Random &Chance) const {
  auto Wins = [&](uint64_t Odds) {
    return Chance.below(Odds + History.Holds) < Odds;
  };
  // The thread that was met has yet to act on what this one just did.
  if (FollowsMeeting && Wins(OddsAfterMeeting))
    return KnownWorth;
  if (History.Conflict == ContextHistory::Exposed)
    return deservesTrial(History, What) ||
                   (Conflicts.isRarerSide(History) && Wins(OddsWhenExposed))
               ? KnownWorth
               : 0;
  if (deservesTrial(History, What))
    return TrialWorth;
  // Under a common lock a hold would only keep the other side waiting.
  bool Competes = History.Conflict == ContextHistory::Guarded &&
                  !format::isPlainAccess(What) && What != Action::Unlock &&
                  What != Action::UnlockShared;
  return Competes && Conflicts.isRarerSide(History) &&
                 Chance.below(4 + 4 * uint64_t{History.Holds}) == 0
             ? GuardedWorth
             : 0;
}

AutoNoise::AutoNoise(const NoiseSettings &Noise) : Noise(Noise) {
  JustMet.start();
}

void AutoNoise::forked() {
  for (HeldTask &Each : HeldTasks)
    Each = {};
  HoldsNow = 0;
}

void AutoNoise::before(Task &Self, const Operation &Next,
                       const NoiseSetting *Setting, Random &Chance) {
  if (!actsOnAddress(Next.What))
    return;
  ContextHistory &History = Conflicts.learnFrom(Self, Next);
  bool FollowsMeeting = JustMet[Self];
  JustMet[Self] = meetHeldTasks(Self, Next);
  if (JustMet[Self] || !Setting || Tasks.live().size() < 2 ||
      !Chance.perThousand(Setting->Frequency))
    return;
  if (uint64_t Worth = worthOfHold(History, Next.What, FollowsMeeting, Chance))
    History.Holds += holdUntilMet(Self, Next, Setting->Strength, Worth);
  else if (History.Conflict == ContextHistory::Exposed &&
           loadRelaxed(HoldsNow) > 0 && !Conflicts.isRarerSide(History))
    yieldWithinBudget(Self);
}

} // namespace impact::rt

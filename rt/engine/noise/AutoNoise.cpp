#include "engine/noise/AutoNoise.h"

#include "engine/Engine.h"
#include "platform/KernelThreads.h"

namespace impact::rt {
namespace {

/// How often a held task checks whether it may go on.
constexpr uint64_t HoldSlice = 200 * Microsecond;
/// A race that happens only once leaves no time to learn of it. So each new
/// context gets so many trial holds before any conflict is known.
constexpr uint32_t TrialHoldsOfRead = 2, TrialHoldsOfWrite = 6;
/// After n holds at a context, the chance of another is Odds / (Odds + n).
constexpr uint64_t OddsWhenExposed = 8, OddsAfterMatch = 8;
/// The percentage of the budget that a hold may draw on, by its reason. The
/// limits on speculative holds leave time for known conflicts.
constexpr uint64_t KnownShare = 100, TrialShare = 75, GuardedShare = 50;
/// After so many events of other tasks without a match, a hold ranks below the
/// fresh ones.
constexpr uint32_t EventsUntilStale = 40;
/// With more tasks than this, checking whether all are stuck costs more time
/// than it saves.
constexpr uint32_t MostTasksSurveyed = 32;

/// The objects of the other actions are task indices, or nothing.
bool actsOnAddress(Action What) {
  return What != Action::Allocate && What != Action::Fence &&
         What != Action::Wake && What != Action::Leave && What < Action::Create;
}

const SyncObject *innermostLock(const Task &Self) {
  return Self.Held.empty() || Self.Held.back().Shared ? nullptr
                                                      : Self.Held.back().Lock;
}

} // namespace

/// Releases the held tasks that the event conflicts with, and returns whether
/// there were any. Two tasks with the same innermost lock count as conflicting,
/// whatever they do.
bool AutoNoise::matchHeldTasks(const Task &Self, const Operation &Next) {
  if (loadRelaxed(HoldsNow) == 0)
    return false;
  bool Matched = false;
  for (HeldTask &Other : HeldTasks) {
    if (loadAcquire(Other.Rank) == 0)
      continue;
    if (Other.Passed < EventsUntilStale)
      ++Other.Passed;
    // A task that is held before an initialisation waits for a use of the
    // object, not for another initialisation.
    bool BothInitialise =
        Other.What == Action::Initialise && Next.What == Action::Initialise;
    if ((conflict(Other.Touched, footprintOf(Next)) && !BothInitialise) ||
        (Other.Lock && Other.Lock == innermostLock(Self)))
      Matched |= !exchange(Other.Matched, true);
  }
  return Matched;
}

/// Reserves up to `Wanted` nanoseconds from `Percent` of the budget. Returns
/// how many it got.
uint64_t AutoNoise::reserveBudget(uint64_t Wanted, uint64_t Percent) {
  uint64_t Budget =
      Noise.BudgetNanoseconds + engine().now() / 100 * Noise.BudgetPercent;
  Budget = Budget / 100 * Percent;
  uint64_t Spent = loadRelaxed(NoiseSpent);
  do {
    // Do not hand out a small remainder: the hold would be too short for
    // another task to arrive.
    if (Spent + min(Wanted, Budget / 2 + 1) > Budget)
      return 0;
    Wanted = min(Wanted, Budget - Spent);
  } while (!compareExchange(NoiseSpent, Spent, Spent + Wanted));
  return Wanted;
}

/// Whether the task can do nothing until the hold of this rank ends.
bool AutoNoise::isStalled(const Task &Other, uint64_t Rank) const {
  for (const HeldTask &Each : HeldTasks)
    if (loadRelaxed(Each.Who) == &Other)
      return !loadRelaxed(Each.Matched) && loadRelaxed(Each.Rank) > Rank;
  return engine().seemsBlocked(Other);
}

bool AutoNoise::allOthersAreStalled(const Task &Self, uint64_t Rank) const {
  int Blocked[MostTasksSurveyed];
  uint32_t Count = 0;
  {
    Locked Guard(Tasks.Lock);
    if (Tasks.live().size() > MostTasksSurveyed)
      return false;
    for (const Task *Other : Tasks.live()) {
      if (Other != &Self && !isStalled(*Other, Rank))
        return false;
      if (loadRelaxed(Other->Blocked))
        Blocked[Count++] = Other->Thread->SystemId;
    }
  }
  // A thread that has been woken counts as blocked until it gets a processor,
  // so ask the kernel too.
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

/// Returns false, without holding, if HeldTasks is full or the budget is spent.
bool AutoNoise::holdUntilMatched(Task &Self, const Operation &Next,
                                 uint64_t Longest, uint64_t Share) {
  uint64_t Reserved = reserveBudget(Longest, Share);
  HeldTask *Mine = Reserved ? claimEntry(Self) : nullptr;
  if (!Mine) {
    if (Reserved)
      fetchAdd(NoiseSpent, -Reserved);
    return false;
  }
  Mine->Touched = footprintOf(Next);
  Mine->What = Next.What;
  Mine->Lock = innermostLock(Self);
  Mine->Passed = 0;
  Mine->Matched = false;
  uint64_t Seniority = (uint64_t{1} << 48) - fetchAdd(HoldsSoFar, 1);
  storeRelease(Mine->Rank, (Share << 48) + Seniority);
  fetchAdd(HoldsNow, 1);

  uint64_t Start = engine().now(), Used = 0;
  do {
    engine().pause(Self, min(HoldSlice, Reserved - Used));
    Used = engine().now() - Start;
    // Another task is waiting to join this one, and this access may be its
    // last. Another hold may be waiting for the joiner, so this hold ends
    // first.
    if (loadRelaxed(Self.BeingJoined) && Self.Held.empty() &&
        format::isPlainAccess(Next.What))
      storeRelease(Mine->Rank, Seniority / 2);
    else if (loadRelaxed(Mine->Passed) >= EventsUntilStale)
      storeRelease(Mine->Rank, Seniority);
  } while (Used < Reserved && !loadAcquire(Mine->Matched) &&
           !allOthersAreStalled(Self, Mine->Rank));

  fetchAdd(HoldsNow, -1);
  storeRelease(Mine->Rank, 0);
  storeRelease(Mine->Who, nullptr);
  fetchAdd(NoiseSpent, Used - Reserved);
  return true;
}

/// Yields, since another task may be on its way to match a held one.
void AutoNoise::yieldWithinBudget(Task &Self) {
  constexpr uint64_t YieldCost = 5 * Microsecond;
  if (!reserveBudget(YieldCost, KnownShare))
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

/// Decides whether to hold. Returns the percentage of the budget that the hold
/// may draw on, or 0 for no hold.
uint64_t AutoNoise::budgetShareForHold(const ContextHistory &History,
                                       Action What, bool FollowsMatch,
                                       Random &Chance) const {
  auto Wins = [&](uint64_t Odds) {
    return Chance.below(Odds + History.Holds) < Odds;
  };
  // This task has just matched a held task. Holding it gives that task time to
  // act on what this one did.
  if (FollowsMatch && Wins(OddsAfterMatch))
    return KnownShare;
  if (History.Conflict == ContextHistory::Exposed)
    return deservesTrial(History, What) ||
                   (Conflicts.isRarerSide(History) && Wins(OddsWhenExposed))
               ? KnownShare
               : 0;
  if (deservesTrial(History, What))
    return TrialShare;
  // Do not hold at an access or unlock under a common lock: that would only
  // keep the other side waiting.
  bool Competes = History.Conflict == ContextHistory::Guarded &&
                  !format::isPlainAccess(What) && What != Action::Unlock &&
                  What != Action::UnlockShared;
  return Competes && Conflicts.isRarerSide(History) &&
                 Chance.below(4 + 4 * uint64_t{History.Holds}) == 0
             ? GuardedShare
             : 0;
}

AutoNoise::AutoNoise(const NoiseSettings &Noise) : Noise(Noise) {
  JustMatched.start();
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
  bool FollowsMatch = JustMatched[Self];
  JustMatched[Self] = matchHeldTasks(Self, Next);
  if (JustMatched[Self] || !Setting || Tasks.live().size() < 2 ||
      !Chance.perThousand(Setting->Frequency))
    return;
  if (uint64_t Share =
          budgetShareForHold(History, Next.What, FollowsMatch, Chance))
    History.Holds += holdUntilMatched(Self, Next, Setting->Strength, Share);
  else if (History.Conflict == ContextHistory::Exposed &&
           loadRelaxed(HoldsNow) > 0 && !Conflicts.isRarerSide(History))
    yieldWithinBudget(Self);
}

} // namespace impact::rt

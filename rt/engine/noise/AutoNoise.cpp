#include "engine/noise/AutoNoise.h"

#include "engine/Pause.h"
#include "engine/Time.h"
#include "engine/noise/Rivals.h"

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

/// A held thread. The others read it without a lock.
struct Ambush {
  const Thread *Who;
  /// The lowest gives way first: the least promising, then the latest. It is 0
  /// until the other fields are set.
  uint64_t Rank;
  uint64_t Object, Size;
  /// The latest lock that it has taken exclusively, or null.
  const SyncObject *Lock;
  /// Events of other threads since it began.
  uint32_t Passed;
  Action What;
  bool Met;
};

Ambush Ambushes[8];
uint64_t AmbushesLaid;
uint32_t AmbushesNow;
const NoiseSettings *AutoSettings;
/// Nanoseconds for which threads were delayed, and that holds have booked.
uint64_t NoiseSpent;
/// The thread's previous event met a held thread.
PerThread<bool> JustMet;

uint64_t extentOf(const Operation &Next) {
  return Next.What <= Action::AtomicUpdate ? Next.Argument : 1;
}

/// The objects of other actions are thread numbers, or nothing.
bool actsOnAddress(Action What) {
  return What != Action::Allocate && What != Action::Fence &&
         What != Action::Wake && What != Action::Leave && What < Action::Create;
}

bool commute(Action One, Action Other) {
  return (format::onlyReads(One) && format::onlyReads(Other)) ||
         (One == Action::Initialise && Other == Action::Initialise);
}

const SyncObject *innermostLock(const Thread &Self) {
  return Self.Held.empty() || Self.Held.back().Shared ? nullptr
                                                      : Self.Held.back().Lock;
}

/// Lets go the held threads that the event conflicts with. Two threads inside
/// one lock conflict whatever they do.
bool springAmbushes(const Thread &Self, const Operation &Next) {
  if (loadRelaxed(AmbushesNow) == 0)
    return false;
  bool Met = false;
  for (Ambush &Other : Ambushes) {
    if (loadAcquire(Other.Rank) == 0)
      continue;
    if (Other.Passed < EventsUntilStale)
      ++Other.Passed;
    if ((Next.Object < Other.Object + Other.Size &&
         Other.Object < Next.Object + extentOf(Next) &&
         !commute(Other.What, Next.What)) ||
        (Other.Lock && Other.Lock == innermostLock(Self)))
      Met |= !exchange(Other.Met, true);
  }
  return Met;
}

/// Takes up to `Wanted` nanoseconds from `Percent` of the budget.
uint64_t bookNoise(uint64_t Wanted, uint64_t Percent) {
  uint64_t Budget = AutoSettings->BudgetNanoseconds +
                    runTime() / 100 * AutoSettings->BudgetPercent;
  Budget = Budget / 100 * Percent;
  uint64_t Spent = loadRelaxed(NoiseSpent);
  do {
    // Crumbs would buy holds too short to meet anybody.
    if (Spent + min(Wanted, Budget / 2 + 1) > Budget)
      return 0;
    Wanted = min(Wanted, Budget - Spent);
  } while (!compareExchange(NoiseSpent, Spent, Spent + Wanted));
  return Wanted;
}

/// Whether the thread can do nothing until the hold of this rank ends.
bool isStalled(const Thread &Other, uint64_t Rank) {
  for (const Ambush &Each : Ambushes)
    if (loadRelaxed(Each.Who) == &Other)
      return !loadRelaxed(Each.Met) && loadRelaxed(Each.Rank) > Rank;
  // Virtual time has passed, so whoever is not asleep is blocked.
  if (Serial)
    return Other.Next.What != Action::Wake || Other.Next.Object != 0;
  // A thread stays in the kernel for a while after its last event.
  if (uint64_t Joined = Other.Next.Object;
      Other.Next.What == Action::Join &&
      Joined < loadRelaxed(Evidence->ThreadsCount) &&
      Evidence->Threads[Joined].State == format::ThreadRecord::Finished)
    return false;
  return loadRelaxed(Other.Blocked);
}

bool nobodyCanCome(const Thread &Self, uint64_t Rank) {
  int Blocked[MostThreadsSurveyed];
  uint32_t Count = 0;
  {
    Locked Guard(threadsLock());
    if (liveThreads().size() > MostThreadsSurveyed)
      return false;
    for (const Thread *Other : liveThreads()) {
      if (Other != &Self && !isStalled(*Other, Rank))
        return false;
      if (!Serial && loadRelaxed(Other->Blocked))
        Blocked[Count++] = Other->record().SystemId;
    }
  }
  // One that was woken may still be waiting for a processor.
  while (Count > 0)
    if (kernelState(Blocked[--Count]) != 'S')
      return false;
  return true;
}

Ambush *claimAmbush(const Thread &Self) {
  for (Ambush &Each : Ambushes)
    if (const Thread *Nobody = nullptr;
        compareExchange(Each.Who, Nobody, &Self))
      return &Each;
  return nullptr;
}

/// Returns false if there was no room or no budget.
bool holdForRival(Thread &Self, const Operation &Next, uint64_t Longest,
                  uint64_t Worth) {
  uint64_t Booked = bookNoise(Longest, Worth);
  Ambush *Mine = Booked ? claimAmbush(Self) : nullptr;
  if (!Mine) {
    if (Booked)
      fetchAdd(NoiseSpent, -Booked);
    return false;
  }
  Mine->Object = Next.Object;
  Mine->Size = extentOf(Next);
  Mine->What = Next.What;
  Mine->Lock = innermostLock(Self);
  Mine->Passed = 0;
  Mine->Met = false;
  uint64_t Seniority = (uint64_t{1} << 48) - fetchAdd(AmbushesLaid, 1);
  storeRelease(Mine->Rank, (Worth << 48) + Seniority);
  fetchAdd(AmbushesNow, 1);

  uint64_t Start = runTime(), Used = 0;
  do {
    pauseThread(Self, min(HoldSlice, Booked - Used));
    Used = runTime() - Start;
    // The thread that waits to join this one may be the rival of another,
    // and an access outside all locks may be this one's last act.
    if (loadRelaxed(Self.Joining) && Self.Held.empty() &&
        format::isPlainAccess(Next.What))
      storeRelease(Mine->Rank, Seniority / 2);
    else if (loadRelaxed(Mine->Passed) >= EventsUntilStale)
      storeRelease(Mine->Rank, Seniority);
  } while (Used < Booked && !loadAcquire(Mine->Met) &&
           !nobodyCanCome(Self, Mine->Rank));

  fetchAdd(AmbushesNow, -1);
  storeRelease(Mine->Rank, 0);
  storeRelease(Mine->Who, nullptr);
  fetchAdd(NoiseSpent, Used - Booked);
  return true;
}

/// Gives the processor to a thread that may be on its way to a held one.
void yieldWithinBudget(Thread &Self) {
  constexpr uint64_t YieldCost = 5 * Microsecond;
  if (!bookNoise(YieldCost, KnownWorth))
    return;
  uint64_t Start = runTime();
  yieldThread(Self);
  fetchAdd(NoiseSpent, max(runTime() - Start, YieldCost) - YieldCost);
}

bool deservesTrial(const ContextStanding &Standing, Action What) {
  if (What == Action::Read ||
      (What == Action::Write && Standing.Conflict == ContextStanding::Guarded))
    return Standing.Holds < TrialHoldsOfRead;
  return Standing.Holds < TrialHoldsOfWrite &&
         (What == Action::Write || What == Action::Initialise ||
          What == Action::Destroy);
}

/// 0 for no hold.
uint64_t worthOfHold(const ContextStanding &Standing, Action What,
                     bool FollowsMeeting, Random &Chance) {
  auto Wins = [&](uint64_t Odds) {
    return Chance.below(Odds + Standing.Holds) < Odds;
  };
  // The thread that was met has yet to act on what this one just did.
  if (FollowsMeeting && Wins(OddsAfterMeeting))
    return KnownWorth;
  if (Standing.Conflict == ContextStanding::Exposed)
    return deservesTrial(Standing, What) ||
                   (isRarerSide(Standing) && Wins(OddsWhenExposed))
               ? KnownWorth
               : 0;
  if (deservesTrial(Standing, What))
    return TrialWorth;
  // Under a common lock a hold would only keep the rival waiting.
  bool Competes = Standing.Conflict == ContextStanding::Guarded &&
                  !format::isPlainAccess(What) && What != Action::Unlock &&
                  What != Action::UnlockShared;
  return Competes && isRarerSide(Standing) &&
                 Chance.below(4 + 4 * uint64_t{Standing.Holds}) == 0
             ? GuardedWorth
             : 0;
}

} // namespace

void startAutoNoise(const NoiseSettings &Settings) {
  AutoSettings = &Settings;
  startRivals();
  JustMet.start();
  for (Ambush &Each : Ambushes)
    Each = {};
  AmbushesNow = 0;
}

void adaptNoise(Thread &Self, const Operation &Next,
                const NoiseSetting *Setting, Random &Chance) {
  if (!actsOnAddress(Next.What))
    return;
  ContextStanding &Standing = learnFrom(Self, Next);
  bool FollowsMeeting = JustMet[Self];
  JustMet[Self] = springAmbushes(Self, Next);
  if (JustMet[Self] || !Setting || liveThreads().size() < 2 ||
      !Chance.perThousand(Setting->Frequency))
    return;
  if (uint64_t Worth = worthOfHold(Standing, Next.What, FollowsMeeting, Chance))
    Standing.Holds += holdForRival(Self, Next, Setting->Strength, Worth);
  else if (Standing.Conflict == ContextStanding::Exposed &&
           loadRelaxed(AmbushesNow) > 0 && !isRarerSide(Standing))
    yieldWithinBudget(Self);
}

} // namespace impact::rt

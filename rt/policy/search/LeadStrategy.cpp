// Tries to bring about a failure that a passing run predicts. Such a *lead* is
// a lock-order cycle or a race. The strategy holds each of its threads at its
// place, until all of them stand there at once.
#include "policy/search/LockCycles.h"
#include "policy/search/Strategy.h"

namespace impact::search {
namespace {

class LeadStrategy final : public Strategy {
  static constexpr uint32_t PlainAttempts = 4, WitnessAttempts = 4;
  /// In steps. In a longer run, a hold may wear out before the other thread
  /// comes.
  static constexpr uint64_t LongRun = 10000;

  struct Lead {
    /// Where the threads should meet.
    Vector<format::EventMatch> Places = {};
    /// As in LockCycle.
    uint32_t Writers = 0;
    bool IsRace = false;
    /// For a race, its index in Knowledge::races.
    uint32_t Race = 0;
    uint32_t Attempts = 0;

    void release() { Places.release(); }
  };

  void study(const RunView &Done, const Plan *) override {
    for (LockCycle &Cycle : findLockCycles(Done)) {
      // A sum is the same whichever member the cycle starts with.
      uint64_t Identity = 0;
      for (const format::EventMatch &Place : Cycle.Places)
        Identity += format::scramble(Place.Where);
      if (!KnownCycles.insert(Identity))
        continue;
      NewCycles.push({Cycle.Places, Cycle.Writers});
      Cycle = {};
    }
  }

  bool propose(const Knowledge &Known, RandomSource &Random,
               Plan &Next) override {
    queueNewRaces(Known, Next.DetectsRaces);
    // A lead has few attempts, so none is spent on a run that could report only
    // a fragile failure.
    if ((NewCycles.empty() && Queue.empty()) || Next.Aim != Purpose::Search)
      return false;
    Lead Current = takeNextLead();
    if (Current.Attempts < PlainAttempts)
      planAttempt(Current, Random, Next);
    else
      planWitness(Current, Known, Random, Next);
    if (Current.IsRace)
      addWeakReads(Known.races()[Current.Race], Current.Attempts, Next);
    // A witness run lifts the limits on delays and on how long a hold lasts. A
    // short run without deadlines reaches neither, so it needs none.
    bool NeedsWitnessRuns =
        Current.IsRace && Next.MaySeekWitness &&
        (Known.hasDeadlines() || Known.longestRun() > LongRun);
    if (++Current.Attempts <
        PlainAttempts + (NeedsWitnessRuns ? WitnessAttempts : 0))
      Queue.push(Current);
    else
      Current.release();
    return true;
  }

  /// The two accesses may come together only after the same weak reads. As with
  /// the holds, every other attempt does not insist on the exact visit.
  static void addWeakReads(const PredictedRace &Race, uint32_t Attempt,
                           Plan &Next) {
    for (format::WeakRead Each : Race.WeakReads) {
      if (Each.Times == 0)
        return;
      if (Attempt % 2 == 1)
        Each = {{Each.At.Where, 0, 0},
                Each.Age == 0 ? 0 : format::OldestAge,
                MostWeakReads};
      Next.WeakReads.push(Each);
    }
  }

  static void planAttempt(const Lead &Current, RandomSource &Random,
                          Plan &Next) {
    for (format::EventMatch Place : Current.Places) {
      // The exact visit need not exist in another schedule, so every other
      // attempt holds any thread at the context.
      if (Current.Attempts % 2 == 1)
        Place = {Place.Where, 0, 0};
      uint32_t Rank = Next.Holds.size() < Current.Writers ? 0 : 1;
      Next.Holds.push({Place, {}, 0, Rank});
    }
    // A held thread may keep another from ever arriving, so the later attempts
    // leave one hold out.
    if (Current.Attempts >= 2)
      Next.Holds.erase(Next.Holds.begin() + Random.below(Next.Holds.size()));
    Next.usePicker(Random.pick({PickerKind::Pos, PickerKind::Random}));
  }

  /// The rule that a sleep orders nothing. The threads are held for as long as
  /// it takes: past sleeps, in every other attempt past timeouts too, and for
  /// the length of a whole run. The last attempts hold only the earlier access.
  static void planWitness(const Lead &Current, const Knowledge &Known,
                          RandomSource &Random, Plan &Next) {
    using format::Hold;
    uint32_t Attempt = Current.Attempts - PlainAttempts;
    Next.Aim = Purpose::Witness;
    Next.DelaysWithoutLimit = true;
    Next.FairSteps = 2 * (LongRun + Known.longestRun());
    for (const format::EventMatch &Place : Current.Places)
      if (Attempt < 2 || Next.Holds.empty())
        Next.Holds.push({Place, {}, 0, 1});
    Next.addHoldFlags(Attempt % 2 == 0 ? Hold::OutlastSleeps
                                       : Hold::OutlastAll);
    Next.usePicker(PickerKind::Random);
    Next.SwitchRate = Random.pick({10, 100});
  }

  bool hasUntriedPlans(const Knowledge &Known) const override {
    return !NewCycles.empty() || !Queue.empty() ||
           RacesSeen != Known.races().size();
  }

  Lead takeNextLead() {
    Vector<Lead> &From = NewCycles.empty() ? Queue : NewCycles;
    Lead *Chosen = NewCycles.empty() ? Queue.begin() : &NewCycles.back();
    Lead Result = *Chosen;
    From.erase(Chosen);
    return Result;
  }

  /// Queues one lead for each pair of sites. Without the race detector a race
  /// is no finding, and its accesses are left to the hold strategy.
  void queueNewRaces(const Knowledge &Known, bool DetectsRaces) {
    for (; RacesSeen < Known.races().size(); ++RacesSeen) {
      const PredictedRace &Race = Known.races()[RacesSeen];
      if (!DetectsRaces || !KnownSitePairs.insert(unorderedPairKey(
                               Race.EarlierSite, Race.LaterSite)))
        continue;
      Lead &Added = Queue.push({.IsRace = true, .Race = RacesSeen});
      Added.Places.push({Race.Earlier, 0, 0});
      Added.Places.push({Race.Later, 0, 0});
    }
  }

  /// Cycles that have had no attempt go first, starting with the newest.
  OwnedVector<Lead> NewCycles;
  /// The other leads take turns.
  OwnedVector<Lead> Queue;
  OwnedSet KnownCycles, KnownSitePairs;
  uint32_t RacesSeen = 0;
};

} // namespace

Strategy *makeLeadStrategy() { return new LeadStrategy; }

} // namespace impact::search

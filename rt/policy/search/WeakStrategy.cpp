// Makes an atomic read miss a store, or a weak compare-exchange fail. This
// finds memory orders that are too weak.
//
// A *target* is a load together with a store that it could miss, by their
// contexts. The targets take turns. A turn mostly repeats a run that had the
// chance, and takes it this time. Other turns ask for the weak read under new
// holds, since a failure may need a preemption as well.
#include "policy/search/Strategy.h"
#include "policy/search/VisitNames.h"

namespace impact::search {
namespace {

using format::WeakRead;

/// An earlier plan, with one more weak read at the end of its list.
struct Retrial : rt::Allocated {
  explicit Retrial(const Plan &Earlier) : Again(Earlier) {}

  Plan Again;
  /// How many weak reads the earlier run made.
  uint32_t Depth = 0;
};

struct Target {
  format::ContextKey Missed;
  /// The latest chance that was seen.
  WeakRead Example;
  Vector<Retrial *> Untried = {};
  uint32_t Turns = 0;

  void release() {
    for (Retrial *Each : Untried)
      delete Each;
    Untried.release();
  }
};

class WeakStrategy final : public Strategy {
public:
  ~WeakStrategy() override { delete &Holds; }

private:
  void study(const RunView &Done, const Plan *Cause) override {
    uint32_t Depth = 0, Start = 0;
    for (uint32_t Position = 0; Position < Done.Events.size(); ++Position)
      if (format::isWeakRead(Done.Events[Position])) {
        ++Depth;
        Start = Position;
      }
    VisitNames Names(Done);
    for (const WeakChance &Chance : sample(Done, Start)) {
      WeakRead Wanted{Names.at(Chance.Position), Chance.Age, 1};
      Target &Aim = Targets[indexOfTarget(Done, Chance)];
      Aim.Example = Wanted;
      if (Cause && Depth < MostWeakReads && Done.IsComplete)
        addRetrial(Aim, *Cause, Wanted, Depth);
    }
  }

  uint32_t indexOfTarget(const RunView &Done, const WeakChance &Chance) {
    format::ContextKey Missed = Done.key(Done.Events[Chance.Missed].Where);
    uint64_t Key =
        format::combine(Done.key(Done.Events[Chance.Position].Where), ~Missed);
    if (Indices.insert(Key)) {
      Indices[Key] = Targets.size();
      Targets.push({Missed, {}});
    }
    return Indices[Key];
  }

  /// A few of each target's chances from `Start` on. Its last is always among
  /// them: a lost wake-up only shows if no later one makes up for it.
  OwnedVector<WeakChance> sample(const RunView &Done, uint32_t Start) {
    constexpr uint32_t PerTarget = 4;
    OwnedVector<WeakChance> All = findWeakChances(Done), Kept;
    OwnedMap<uint32_t> Left, Wanted;
    for (const WeakChance &Each : All)
      if (Each.Position >= Start) {
        uint32_t Index = indexOfTarget(Done, Each);
        ++Left[Index];
        Wanted[Index] = PerTarget;
      }
    for (const WeakChance &Each : All) {
      if (Each.Position < Start)
        continue;
      uint32_t Index = indexOfTarget(Done, Each), Later = --Left[Index];
      if (Later == 0 || Sampling.below(Later) < Wanted[Index] - 1) {
        --Wanted[Index];
        Kept.push(Each);
      }
    }
    return Kept;
  }

  void addRetrial(Target &Aim, const Plan &Cause, const WeakRead &Wanted,
                  uint32_t Depth) {
    constexpr uint32_t MostUntried = 32;
    auto *Added = new Retrial(Cause);
    Added->Again.WeakReads.push(Wanted);
    Added->Depth = Depth;
    if (Aim.Untried.size() < MostUntried)
      Aim.Untried.push(Added);
    else
      delete rt::exchange(Aim.Untried[Sampling.below(MostUntried)], Added);
  }

  bool propose(const Knowledge &Known, RandomSource &Random,
               Plan &Next) override {
    // A run cannot both skim its steps and make stale reads.
    if (Targets.empty() || Next.Aim != Purpose::Search ||
        (Next.Skim && Known.isStressTest()))
      return false;
    Target &Due = nextTarget(Known);
    if (Due.Untried.empty() || (Due.Turns >= FirstTurns && Random.oneIn(4)))
      planUnderHolds(Due, Known, Random, Next);
    else
      planRetrial(Due, Random, Next);
    ++Due.Turns;
    return true;
  }

  Target &nextTarget(const Knowledge &Known) {
    if (FocusRevision != Known.revision() || Strides.size() != Targets.size()) {
      constexpr uint32_t OutOfFocus = 4;
      FocusRevision = Known.revision();
      Strides.clear();
      for (const Target &Each : Targets)
        Strides.push(Known.inFocus(Each.Example.At.Where) ||
                             Known.inFocus(Each.Missed)
                         ? 1
                         : OutOfFocus);
    }
    auto NextDue = [&](uint32_t Index) {
      return (Targets[Index].Turns + 1) * Strides[Index];
    };
    uint32_t Due = 0;
    for (uint32_t Index = 0; Index < Targets.size(); ++Index)
      if (NextDue(Index) < NextDue(Due))
        Due = Index;
    return Targets[Due];
  }

  uint32_t &timesTried(const Retrial &Each) {
    const WeakRead &Added = Each.Again.WeakReads.back();
    uint64_t Key = format::hashBytes(&Added, sizeof Added);
    return TimesTried[format::combine(Key, Each.Depth) % CountsKept];
  }

  /// Takes the visit and age that have been tried least, and prefers a run with
  /// few weak reads.
  void planRetrial(Target &Due, RandomSource &Random, Plan &Next) {
    Retrial **Best = nullptr;
    double Lowest = 0;
    for (Retrial *&Each : Due.Untried)
      if (double Score = timesTried(*Each) + Each->Depth + Random.fraction();
          !Best || Score < Lowest) {
        Best = &Each;
        Lowest = Score;
      }
    Retrial *Chosen = *Best;
    Due.Untried.erase(Best);
    ++timesTried(*Chosen);

    Chosen->Again.RacySites = Next.RacySites;
    Chosen->Again.DetectsRaces = Next.DetectsRaces;
    Next = static_cast<Plan &&>(Chosen->Again);
    Next.IsRepeat = true;
    // A store that is held up stays so for the thread's next loads too.
    if (WeakRead &Added = Next.WeakReads.back();
        Added.Age > 0 && Due.Turns > 0 && Random.oneIn(3))
      Added = {Added.At, format::OldestAge, MostWeakReads - Chosen->Depth};
    delete Chosen;
  }

  void planUnderHolds(const Target &Due, const Knowledge &Known,
                      RandomSource &Random, Plan &Next) {
    if (Random.oneIn(4) || !Holds.propose(Known, Random, Next))
      Next.usePicker(Random.pick({PickerKind::Pos, PickerKind::Random}));
    WeakRead Wanted = Due.Example;
    Wanted.Times = 1 + Random.below(MostWeakReads);
    if (Wanted.Age > 0)
      Wanted.Age = Random.pick({Wanted.Age, format::OldestAge});
    if (Random.oneIn(2))
      Wanted.At = {Wanted.At.Where, 0, 0};
    Next.WeakReads.push(Wanted);
  }

  bool hasUntriedPlans(const Knowledge &) const override {
    for (const Target &Each : Targets)
      if (Each.Turns < FirstTurns)
        return true;
    return false;
  }

  /// A target has this many turns before the search may end.
  static constexpr uint32_t FirstTurns = 4;
  /// The table has a fixed size, since a collision only skews one choice.
  static constexpr uint32_t CountsKept = 1 << 12;

  OwnedVector<Target> Targets;
  /// Into Targets, by a hash of the two contexts.
  OwnedMap<uint32_t> Indices;
  /// For each target: the higher, the rarer its turns.
  OwnedVector<uint32_t> Strides;
  uint64_t FocusRevision = 0;
  OwnedVector<uint32_t> TimesTried{CountsKept};
  Strategy &Holds = *makeHoldStrategy();
  RandomSource Sampling{0};
};

} // namespace

Strategy *makeWeakStrategy() { return new WeakStrategy; }

} // namespace impact::search

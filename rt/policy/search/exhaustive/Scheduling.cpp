#include "policy/search/exhaustive/Scheduling.h"

#include "policy/search/exhaustive/StaleReads.h"

namespace impact::search {
namespace {

/// Takes one step after another. It lets time pass only when nothing else can
/// be done, and makes a read stale only when not even that helps.
class GraphScheduler {
public:
  GraphScheduler(const StepGraph &Graph, format::MemoryModel Memory)
      : Graph(Graph), Order(Graph, Memory), Counts(Graph.Lanes),
        Written(Graph.Histories.size()), Times(Graph.Steps.size()) {}

  bool schedule(Branch &Into) {
    Into.Schedule.clear();
    for (const Step *Next = nullptr;
         Into.Schedule.size() < Graph.Steps.size();) {
      Next = Order.isContradictory() ? nullptr : pickAfter(Next);
      if (!Next || (Next->TimesOut && !passTime(readyAt(*Next))))
        return false;
      if (Next == &Graph.Steps.back())
        Into.Novelty = Into.Schedule.size();
      Into.Schedule.push(take(*Next));
    }
    return true;
  }

private:
  using Force = Precedence::Force;

  bool isTaken(StepIndex Index) const {
    return Index == NoStep || isAmong(Graph.Steps[Index], Counts);
  }
  uint64_t timeOf(StepIndex Index) const {
    return Index == NoStep ? 0 : Times[Index];
  }

  /// When the step could first be taken, if no thread were kept waiting.
  uint64_t readyAt(const Step &Next) const {
    uint64_t Ready = timeOf(Next.Previous);
    if (Next.TimesOut)
      Ready = rt::saturatingAdd(Ready, Next.Timeout);
    return rt::max(rt::max(Ready, timeOf(Graph.sourceOf(Next))),
                   rt::max(timeOf(Next.Causer), timeOf(Next.Resumer)));
  }

  bool isKeptWaitingTooLong(const Step &Next) const {
    return isTaken(Next.Previous) && isTaken(Graph.sourceOf(Next)) &&
           isTaken(Next.Causer) && isTaken(Next.Resumer) &&
           rt::saturatingAdd(readyAt(Next), Graph.Rules.MaxDelay) < Now;
  }

  /// The engine's limit on delays is a little stricter, and has the last word.
  bool passTime(uint64_t Until) {
    // Waits that end this close together end at once.
    constexpr uint64_t TimerSlack = 50'000;
    uint64_t Later = rt::max(Now, Until);
    Now = Later - rt::min(Later, TimerSlack);
    bool IsInTime = true;
    for (uint32_t Lane = 0; Lane < Graph.Lanes; ++Lane)
      if (const Step *Next = Order.next(Lane, Counts))
        IsInTime &= !isKeptWaitingTooLong(*Next);
    for (const Step &Held : Graph.Pending)
      IsInTime &= !isKeptWaitingTooLong(Held);
    Now = Later;
    return IsInTime || Graph.Rules.TriesEveryOrder;
  }

  const Step *pickAfter(const Step *Latest) const {
    if (const Step *Same = Latest ? Order.next(Latest->Lane, Counts) : nullptr;
        Same && (Same->has(StepRecord::Glued) ||
                 (!Same->TimesOut && Order.allows(Order.indexOf(*Same), Counts,
                                                  Force::Preferred))))
      return Same;
    const Step *Best = pickHeeding(Force::Preferred);
    return Best ? Best : pickHeeding(Force::Required);
  }

  /// Keeps to the order of the run that the graph comes from.
  const Step *pickHeeding(Force Heeded) const {
    const Step *Best = nullptr;
    for (uint32_t Lane = 0; Lane < Graph.Lanes; ++Lane) {
      const Step *Next = Order.next(Lane, Counts);
      if (!Next || !Order.allows(Order.indexOf(*Next), Counts, Heeded))
        continue;
      bool IsBetter = !Best                              ? true
                      : Next->TimesOut != Best->TimesOut ? Best->TimesOut
                      : Next->TimesOut ? readyAt(*Next) < readyAt(*Best)
                                       : Next < Best;
      Best = IsBetter ? Next : Best;
    }
    return Best;
  }

  format::PlannedStep take(const Step &Next) {
    ++Counts[Next.Lane];
    Times[Order.indexOf(Next)] = Now;
    format::PlannedStep Planned{Next.Where, Next.Thread, Next.Variant};
    if (Next.How == Effect::Modifies)
      ++Written[Next.Target];
    if (Next.How == Effect::Reads) {
      Planned.Age = Written[Next.Target] - Next.Place;
      Planned.FailsSpuriously =
          Next.What == Action::AtomicUpdate && Next.has(StepRecord::Spurious);
    }
    return Planned;
  }

  const StepGraph &Graph;
  Precedence Order;
  /// How many steps are taken of each lane, and of each history.
  OwnedVector<uint32_t> Counts, Written;
  /// In nanoseconds. Only sleeps and timeouts take time here.
  uint64_t Now = 0;
  OwnedVector<uint64_t> Times;
};

} // namespace

bool findSchedule(const StepGraph &Graph, Branch &Into) {
  using format::MemoryModel;
  // Most graphs need no stale read, and the rules for those cost more.
  if (GraphScheduler(Graph, MemoryModel::Sc).schedule(Into))
    return true;
  MemoryModel Memory = modelThatMatters(Graph);
  return Memory != MemoryModel::Sc &&
         GraphScheduler(Graph, Memory).schedule(Into);
}

} // namespace impact::search

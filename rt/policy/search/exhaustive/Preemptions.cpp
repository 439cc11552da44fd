#include "policy/search/exhaustive/Preemptions.h"

#include "policy/search/exhaustive/StaleReads.h"

namespace impact::search {
namespace {

/// Only before such a step can it pay to leave a thread that could go on: a
/// switch away from a thread that it keeps blocked is then free.
bool mayUnblockOthers(const Step &Next) {
  return Next.How == Effect::Modifies && !format::isAtomicAccess(Next.What) &&
         !format::isLockAcquisition(Next.What);
}

class PreemptionCounter {
public:
  explicit PreemptionCounter(const StepGraph &Graph)
      : Graph(Graph), Memory(modelThatMatters(Graph)), Order(Graph, Memory),
        Counts(Graph.Lanes), Written(Graph.Histories.size()),
        Reads(Graph.Histories.size()), PendingOf(Graph.Lanes),
        StepsLeft(Graph.Steps.size()) {
    for (const Step &Each : Graph.Pending)
      PendingOf[Each.Lane] = &Each;
    for (const Step &Each : Graph.Steps)
      if (Each.How == Effect::Reads && Memory == format::MemoryModel::Sc)
        ++Reads[Each.Target];
  }

  /// Whether the steps that are left can be taken with at most `Budget`
  /// preemptions. No thread is running, so the first may be chosen freely.
  bool finishes(uint32_t Budget) {
    constexpr uint32_t MostWork = 200'000, MostSwitches = 400;
    if (StepsLeft == 0 || (Work += Graph.Lanes) > MostWork ||
        Switches > MostSwitches)
      return true;
    uint64_t State = format::hashBytes(Counts.begin(), Counts.size() * 4);
    uint32_t &LeastUntried = Tried[State];
    if (Budget < LeastUntried)
      return false;
    LeastUntried = Budget + 1;
    ++Switches;
    bool Succeeds = false;
    for (uint32_t Lane = 0; Lane < Graph.Lanes && !Succeeds; ++Lane)
      Succeeds = canTake(Lane) && finishesAfterRunning(Lane, Budget);
    --Switches;
    return Succeeds;
  }

private:
  bool canTake(uint32_t Lane) const {
    const Step *Next = Order.next(Lane, Counts);
    return Next && Order.allows(Order.indexOf(*Next), Counts);
  }

  bool isBlocked(const Step &Next) const {
    if (Next.Causer != NoStep)
      return !isAmong(Graph.Steps[Next.Causer], Counts);
    // The graph does not say when these have to wait.
    if (Next.TimesOut || Next.Resumer != NoStep || Next.What == Action::Send ||
        Next.What == Action::Receive)
      return true;
    if (Graph.Rules.TriesEveryOrder)
      return Written[0] < Graph.Steps.size() &&
             !(Graph.Steps[Written[0]].Enabled >> Next.Lane & 1);
    if (Next.Target == NoObject || format::isAtomicAccess(Next.What))
      return false;
    Result Now = Graph.resultAt(Next, Written[Next.Target]);
    return Now.IsBlocked || Now.TimesOut;
  }

  bool isPreemptionToLeave(uint32_t Lane) const {
    const Step *Next = Order.next(Lane, Counts);
    if (!Next && (Next = PendingOf[Lane]) && Reads[Next->Target] == 0 &&
        Written[Next->Target] == Graph.Histories[Next->Target].size())
      return false;
    return Next && !Next->has(StepRecord::AfterYield) && !isBlocked(*Next);
  }

  /// `Change` is 1 to take the step, and -1 to take it back.
  void move(const Step &Next, int Change) {
    Counts[Next.Lane] += Change;
    StepsLeft -= Change;
    ++Work;
    if (Next.How == Effect::Modifies)
      Written[Next.Target] += Change;
    if (Next.How == Effect::Reads && Memory == format::MemoryModel::Sc)
      Reads[Next.Target] -= Change;
  }

  bool finishesAfterRunning(uint32_t Lane, uint32_t Budget) {
    const Step *Latest = nullptr;
    uint32_t Start = Counts[Lane];
    while (canTake(Lane))
      move(*(Latest = Order.next(Lane, Counts)), 1);
    for (bool IsFurthest = true; Counts[Lane] > Start; IsFurthest = false) {
      const Step *Next = Order.next(Lane, Counts);
      uint32_t Cost = isPreemptionToLeave(Lane);
      bool IsWorthTrying =
          IsFurthest || (!Next->has(StepRecord::Glued) &&
                         (Cost == 0 || mayUnblockOthers(*Next)));
      if (IsWorthTrying && Cost <= Budget && finishes(Budget - Cost))
        return true;
      move(*Latest, -1);
      if (Latest->Previous != NoStep)
        Latest = &Graph.Steps[Latest->Previous];
    }
    return false;
  }

  const StepGraph &Graph;
  format::MemoryModel Memory;
  Precedence Order;
  /// How many steps are taken of each lane, and of each history.
  OwnedVector<uint32_t> Counts, Written;
  /// By object: the reads that are still to come, and cannot be stale.
  OwnedVector<uint32_t> Reads;
  OwnedVector<const Step *> PendingOf;
  uint32_t StepsLeft, Switches = 0, Work = 0;
  /// By a hash of `Counts`: 1 + the largest budget that was too small there.
  OwnedMap<uint32_t> Tried;
};

} // namespace

bool needsAtMost(const StepGraph &Graph, uint32_t Preemptions) {
  return PreemptionCounter(Graph).finishes(Preemptions);
}

} // namespace impact::search

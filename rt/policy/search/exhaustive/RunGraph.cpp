#include "policy/search/exhaustive/RunGraph.h"

#include "platform/Sorting.h"

namespace impact::search {
namespace {

/// Sorts by `Key`.
struct KeyedIndex {
  uint64_t Key;
  uint32_t Index;

  bool operator<(const KeyedIndex &Other) const { return Key < Other.Key; }
};

// Objects that are no addresses.
constexpr uint64_t ThreadObject = uint64_t{1} << 63, KernelObject = UINT64_MAX;

/// Returns 0 if the step conflicts with nothing.
uint64_t objectOf(const StepRecord &Step, bool TriesEveryOrder) {
  if (TriesEveryOrder)
    return KernelObject;
  if (Step.Flags & StepRecord::IsLocal)
    return 0;
  switch (Step.What) {
  case Action::Finish:
  case Action::Join:
    return Step.Object ? Step.Object | ThreadObject : 0;
  // One poll may wait on any number of channels.
  case Action::Send:
  case Action::Receive:
    return KernelObject;
  default:
    return rt::effectOf(Step.What) == Effect::None ? 0 : Step.Object;
  }
}

bool isAcquisition(Action What) {
  return format::isLockAcquisition(What) || What == Action::Take ||
         What == Action::Join;
}

/// Unlike Conflict.h, this lets any number of failed tries come in any order.
/// It orders a lock's readers, since a writer depends on them all.
Effect effectOfTaken(const Step &Taken) {
  if (Taken.Target == NoObject || (Taken.What == Action::Wake && Taken.Cause))
    return Effect::None;
  bool MayFail =
      isAcquisition(Taken.What) || Taken.What == Action::AtomicUpdate;
  return format::onlyReads(Taken.What) ||
                 (MayFail && Taken.has(StepRecord::Failed))
             ? Effect::Reads
             : Effect::Modifies;
}

} // namespace

/// `Taken` gets the steps in the order of the run, with links into itself.
bool RunGraph::readSteps(const RunView &Done, Vector<Step> &Taken) {
  OwnedVector<KeyedIndex> Order;
  for (uint32_t Each = 0; Each < Done.StepRecords.size(); ++Each) {
    const StepRecord &Record = Done.StepRecords[Each];
    if (Record.Lane >= Done.StepRecords.size() ||
        uint64_t{Record.ClockStart} + Record.ClockWidth > Clocks.size() ||
        (Record.ClockWidth > 0 && Record.Slot >= Record.ClockWidth))
      return false;
    Lanes = rt::max(Lanes, Record.Lane + 1);
    if (Record.Position || !(Record.Flags & StepRecord::Suspended))
      Order.push({Record.Position ? Record.Position : UINT64_MAX, Each});
    else
      SuspendedLanes.push(Record.Lane);
  }
  sortItems(Order);

  auto IndexAt = [&](uint32_t Position) {
    uint32_t Found = rt::partitionPoint(
        Taken, [&](const Step &Each) { return Each.Position < Position; });
    return Found < Taken.size() && Taken[Found].Position == Position ? Found
                                                                     : NoStep;
  };
  OwnedMap<uint32_t> Targets;
  OwnedMap<StepIndex> LatestArrival;
  OwnedVector<uint32_t> Lengths;
  OwnedVector<StepIndex> LatestOfLane(Lanes, NoStep);
  for (KeyedIndex Each : Order) {
    Step Next{Done.StepRecords[Each.Index]};
    Next.Previous = LatestOfLane[Next.Lane];
    Next.Index = Next.Previous == NoStep ? 0 : Taken[Next.Previous].Index + 1;
    Next.Causer = IndexAt(Next.Cause);
    Next.Resumer = IndexAt(Next.ResumedBy);
    Next.Target = Next.GluedTarget = NoObject;
    if (uint64_t Object = objectOf(Next, Rules.TriesEveryOrder)) {
      Next.IsInMemory = Object < ThreadObject;
      if (const uint8_t *Block =
              Next.IsInMemory ? Rules.Blocks->find(Next.Where) : nullptr) {
        Object -= Object % *Block;
        // The engine keeps no older values of such atomics.
        Next.Flags |= StepRecord::NeverStale;
      }
      if (Targets.insert(Object)) {
        Targets[Object] = Lengths.size();
        Lengths.push(0);
      }
      Next.Target = Targets[Object];
      Next.Place = Lengths[Next.Target];
    }
    if (Next.Position == 0) {
      Pending.push(Next);
      continue;
    }
    if (Next.Age > Next.Place && !Rules.TriesEveryOrder)
      return false;
    Next.Place -= Rules.TriesEveryOrder ? 0 : Next.Age;
    Next.How = Rules.TriesEveryOrder ? Effect::Modifies : effectOfTaken(Next);
    if (Next.How == Effect::Modifies)
      ++Lengths[Next.Target];
    Next.TimesOut =
        Next.Timeout != StepRecord::NoTimeout && Next.has(StepRecord::Failed);
    // A barrier's exit needs the last arrival of its round.
    uint64_t Round = format::combine(Next.Object, Next.Value);
    if (Next.What == Action::Arrive)
      LatestArrival[Round] = Taken.size();
    if (Next.What == Action::Leave && LatestArrival.find(Round))
      Next.Causer = LatestArrival[Round];
    if (Next.has(StepRecord::Glued) && Next.Previous != NoStep)
      Taken[Next.Previous].GluedTarget = Next.Target;
    LatestOfLane[Next.Lane] = Taken.size();
    Taken.push(Next);
  }
  Histories.resize(Lengths.size());
  return true;
}

/// The branch's steps come first, and then the others as they ran.
bool RunGraph::addInOrder(const Vector<Step> &Taken, const Branch &Asked) {
  auto KeyOf = [](format::StepName Name) {
    return uint64_t{Name.Thread} << 32 | Name.Index;
  };
  OwnedMap<StepIndex> ByName;
  for (StepIndex Each = 0; Each < Taken.size(); ++Each)
    ByName[KeyOf(Taken[Each].name())] = Each;

  OwnedVector<StepIndex> NewIndex(Taken.size(), NoStep);
  Threads.resize(Lanes);
  auto Add = [&](StepIndex Old) {
    Step Next = renumbered(Taken[Old], NewIndex);
    NewIndex[Old] = Steps.size();
    uint32_t Length =
        Next.Target == NoObject ? 0 : Histories[Next.Target].size();
    if (Next.Index != Threads[Next.Lane].size() ||
        (Next.How == Effect::Reads && Next.Place > Length) ||
        (Next.How == Effect::Modifies && Next.Place != Length))
      return false;
    Threads[Next.Lane].push(Steps.size());
    add(Next);
    return true;
  };
  for (const Branch::Decision &Made : Asked.Decisions) {
    const StepIndex *Old = ByName.find(KeyOf(Made.Name));
    if (!Old || !Add(*Old))
      return false;
    Step &Added = Steps.back();
    if (Added.How != Made.How ||
        (Added.How != Effect::None && Added.Place != Made.Place))
      return false;
    Added.Why = Made.Why;
    Added.Overtaken = Made.Overtaken;
    Added.Resumer = Made.Resumer;
  }
  for (StepIndex Old = 0; Old < Taken.size(); ++Old)
    if (NewIndex[Old] == NoStep && !Add(Old))
      return false;
  for (Step &Each : Pending)
    Each = renumbered(Each, NewIndex);
  return true;
}

void RunGraph::addWithNeeds(StepIndex Of, Vector<uint32_t> &Counts) const {
  for (uint32_t Lane = 0; Of != NoStep && Lane < Lanes; ++Lane)
    Counts[Lane] = rt::max(Counts[Lane], Needs[Of * Lanes + Lane]);
}

void RunGraph::listNeeds(const Step &Of, Vector<uint32_t> &Counts) const {
  Counts.clear();
  Counts.resize(Lanes);
  addWithNeeds(Of.Previous, Counts);
  addWithNeeds(Of.Resumer, Counts);
  // A wait may end before the signal that has ended it here.
  if (Of.What != Action::Wake)
    addWithNeeds(Of.Causer, Counts);
}

void RunGraph::findNeeds() {
  OwnedVector<uint32_t> Counts;
  for (const Step &Each : Steps) {
    listNeeds(Each, Counts);
    addWithNeeds(Each.Causer, Counts);
    addWithNeeds(sourceOf(Each), Counts);
    Counts[Each.Lane] = Each.Index + 1;
    for (uint32_t Count : Counts)
      Needs.push(Count);
  }
}

/// Whether the run's locks and wake-ups went as StepGraph::resultAt says. They
/// do not for a robust mutex that passes on at its holder's end, for example,
/// or for a futex whose waiters are moved to another.
bool RunGraph::followsRules() const {
  for (const Step &Each : Steps)
    if (Each.What == Action::Wake && Each.Causer != NoStep
            ? Steps[Each.Causer].Target != Each.Target
            : format::isLockAcquisition(Each.What) &&
                  resultAt(Each, Each.Place).How != Each.How)
      return false;
  return true;
}

bool RunGraph::read(const RunView &Done, const Branch &Asked,
                    const GraphRules &Given) {
  Rules = Given;
  for (uint32_t Epoch : Done.StepClocks)
    OwnClocks.push(Epoch);
  Clocks = OwnClocks;
  OwnedVector<Step> Taken;
  if (!readSteps(Done, Taken) || !addInOrder(Taken, Asked))
    return false;
  findNeeds();
  return Rules.TriesEveryOrder || followsRules();
}

const Step *RunGraph::lastStep() const {
  for (const Step &Each : Pending)
    if (Each.has(StepRecord::Running))
      return &Each;
  const Step *Last = nullptr;
  for (const Step &Each : Steps)
    if (!Last || Each.Position > Last->Position)
      Last = &Each;
  return Last;
}

const Step *RunGraph::stepAt(uint32_t Lane, uint32_t Index) const {
  if (Index < Threads[Lane].size())
    return &Steps[Threads[Lane][Index]];
  for (const Step &Each : Pending)
    if (Each.Lane == Lane && Each.Index == Index)
      return &Each;
  return nullptr;
}

bool RunGraph::hasNeedlessRound() const {
  for (uint32_t Lane : SuspendedLanes) {
    if (Threads[Lane].empty())
      continue;
    const Step &Last = Steps[Threads[Lane].back()];
    if (Last.Why == Origin::Chosen &&
        (Last.How == Effect::Reads || Last.Age > 0 ||
         Last.has(StepRecord::Spurious)))
      return true;
  }
  return false;
}

bool RunGraph::isRetriedFailure(StepIndex Index) const {
  const Step &Failed = Steps[Index];
  if (!Failed.has(StepRecord::Compares) || !Failed.has(StepRecord::Spurious))
    return false;
  const Vector<StepIndex> &Thread = Threads[Failed.Lane];
  for (uint32_t Later = Failed.Index + 1; Later < Thread.size(); ++Later)
    if (const Step &Next = Steps[Thread[Later]]; Next.has(StepRecord::Compares))
      return Next.Where == Failed.Where && Next.Object == Failed.Object &&
             Next.Expected == Failed.Expected;
  return false;
}

StepGraph RunGraph::takenSteps() const {
  OwnedVector<StepIndex> SameIndices;
  return select(OwnedVector<bool>(Steps.size(), true), SameIndices);
}

size_t RunGraph::bytes() const {
  return (Steps.size() + Pending.size()) * sizeof(Step) +
         (Needs.size() + OwnClocks.size()) * sizeof(uint32_t);
}

} // namespace impact::search

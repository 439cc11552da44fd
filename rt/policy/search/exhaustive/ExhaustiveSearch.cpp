#include "policy/search/exhaustive/ExhaustiveSearch.h"

#include "platform/Sorting.h"
#include "policy/search/exhaustive/Overlaps.h"
#include "policy/search/exhaustive/Preemptions.h"

namespace impact::search {

using format::EnumerationEnd;

ExhaustiveSearch::ExhaustiveSearch(Planner &Plans,
                                   const ExhaustiveSettings &Settings)
    : Plans(Plans),
      Settings(Settings), Rules{Plans.settings().Memory,
                                Plans.settings().EarlyTimeouts
                                    ? UINT64_MAX
                                    : Settings.MaxDelay,
                                /*TriesEveryOrder=*/false, &Blocks},
      Setup{.SpuriousWakeups = Plans.settings().SpuriousWakeups},
      Seed(Plans.settings().Seed) {
  restart();
}

ExhaustiveSearch::~ExhaustiveSearch() {
  takeBack();
  for (Ticket *Each : Waiting)
    delete Each;
  delete Whole;
  delete Shallow;
}

ClassTree *ExhaustiveSearch::newTree(uint32_t Bound) const {
  return new ClassTree(Bound, Plans.settings().Shard, Plans.settings().Shards,
                       Seed);
}

/// What the search has learnt changes which steps there are, and so the tree.
void ExhaustiveSearch::restart() {
  for (Ticket *Each : Running)
    Each->Tree = nullptr;
  for (; !Waiting.empty(); Waiting.pop())
    delete Waiting.back();
  delete rt::replace(Whole, newTree(Settings.Preemptions));
  delete rt::replace(Shallow, Settings.Preemptions > 0 ? newTree(0) : nullptr);
  WholeRuns = SideRuns = FirstRuns = RunsWithGap = 0;
  HasGuessed = IsOutOfReach = false;
  Known = {.StrayedAt = Known.StrayedAt, .RunFlags = Known.RunFlags};
}

void ExhaustiveSearch::noteGap(Gap Kind, format::ContextKey At) {
  if (Known.Missing == Gap::None) {
    Known.Missing = Kind;
    Known.GapAt = At;
  }
}

/// A run has gone against what its graph said. Either steps conflict in a way
/// that the graph does not show, or the program does not repeat.
void ExhaustiveSearch::tryEveryOrder(format::ContextKey At) {
  if (Setup.TriesEveryOrder || Known.Missing != Gap::None)
    return noteGap(Gap::DoesNotRepeat, At);
  Setup.TriesEveryOrder = Rules.TriesEveryOrder = true;
  Known.StrayedAt = At;
  restart();
}

bool ExhaustiveSearch::isFinished() const {
  // With a gap there can be no proof, but a few more runs may find a bug.
  constexpr uint64_t MostRunsWithGap = 200;
  return SamplesLeft == 0 &&
         (Whole->isFinished() || RunsWithGap >= MostRunsWithGap);
}

// Planning.

/// One run in eight is a *side run*, of the shallow tree or of the Planner.
/// Both find most bugs sooner than the whole tree does. If that cannot be
/// finished anyway, they get seven in eight.
bool ExhaustiveSearch::isSideRunDue() {
  constexpr uint64_t Odds = 7, RunsAlone = 64, RunsPerEstimate = 128;
  constexpr double ErrorOfEstimate = 8;
  if ((WholeRuns + SideRuns) % RunsPerEstimate == RunsPerEstimate - 1)
    IsOutOfReach = Whole->estimate() >
                   ErrorOfEstimate *
                       (RunsLeft + static_cast<double>(WholeRuns + SideRuns));
  return WholeRuns >= RunsAlone && (IsOutOfReach ? SideRuns < Odds * WholeRuns
                                                 : Odds * SideRuns < WholeRuns);
}

void ExhaustiveSearch::deepenShallowTree() {
  if (!Shallow || !Shallow->isFinished())
    return;
  uint32_t Tried = Known.PreemptionsTried = Shallow->bound();
  bool HasMore = Shallow->isPruned() && Tried + 1 < Settings.Preemptions;
  delete rt::replace(Shallow, HasMore ? newTree(Tried + 1) : nullptr);
}

ExhaustiveSearch::Ticket *ExhaustiveSearch::newTicket() {
  auto *Made = new Ticket;
  deepenShallowTree();
  if (isSideRunDue()) {
    // The Planner's runs may have any number of preemptions.
    Made->IsSample = Settings.Preemptions == NoBound && SideRuns % 2 == 0 &&
                     !Plans.saturated();
    if (Made->IsSample || (Shallow && Shallow->next(Made->Leaf))) {
      Made->Tree = Made->IsSample ? nullptr : Shallow;
      ++SideRuns;
      return Made;
    }
    // The shallow tree has found no run, but looking for one has cost as much.
    SideRuns += Shallow != nullptr;
    Made->Leaf = {};
  }
  if (!Whole->next(Made->Leaf))
    return delete Made, nullptr;
  Made->Tree = Whole;
  ++WholeRuns;
  return Made;
}

void ExhaustiveSearch::fillIn(Ticket &For, Proposal &Into) {
  Plan &Next = Into.Next = Plans.basePlan();
  // The seed also decides the program's own random numbers, on which shards
  // must agree whatever seeds they have.
  Next.Seed = Plans.settings().Shards > 1 ? 0 : Seed;
  Next.Memory = Rules.Memory;
  // This finishes a run that has stopped recording, and never preempts.
  Next.usePicker(PickerKind::Oldest);
  Next.DetectsRaces &= !Plans.looksPastRaces();
  Next.DelaysWithoutLimit = Plans.settings().EarlyTimeouts;
  Next.Enumeration = {&Setup, For.Leaf.Asked.Schedule, Loops,
                      For.Leaf.Asked.Postponed};
  Into.Origin = {.RacySiteCount = Next.RacySites.size()};
  For.LoopRevision = LoopRevision;
}

bool ExhaustiveSearch::next(Proposal &Into) {
  Ticket *Next = nullptr;
  if (SamplesLeft > 0) {
    --SamplesLeft;
    Next = new Ticket{.IsSample = true};
  } else if (!Waiting.empty()) {
    Next = Waiting.back();
    Waiting.pop();
  } else if (isFinished() || !(Next = newTicket())) {
    return false;
  }
  if (Next->IsSample)
    Into = Plans.next();
  else
    fillIn(*Next, Into);
  Next->Origin = Into.Origin;
  Running.push(Next);
  return true;
}

void ExhaustiveSearch::takeBack() {
  for (; !Running.empty(); Running.pop())
    if (Running.back()->Tree)
      Waiting.push(Running.back());
    else
      delete Running.back();
}

// Learning.

/// Returns whether there are new racy sites, which are new steps. A race is a
/// finding once a run has both accesses at hand, and that may take a delay
/// which only the Planner's runs are allowed.
bool ExhaustiveSearch::learnRaces(const Ticket &For, const RunView &Done) {
  constexpr uint64_t SamplesPerRace = 16;
  const Knowledge &Learnt = Plans.knowledge();
  if (For.IsSample || Learnt.hasNewRace(Done))
    Plans.learn(For.Origin, Done);
  if (rt::replace(Races, Learnt.races().size()) != Races &&
      Plans.settings().DetectsRaces)
    SamplesLeft = rt::min<uint64_t>(SamplesPerRace * Races, 8 * SamplesPerRace);
  return rt::replace(RacySites, Learnt.racySites().size()) != RacySites;
}

/// Takes in the run's verdict on a loop, if it has one. Returns false if the
/// run must be made again: it was a trial, or it has guessed at a loop and
/// there have been new verdicts since it was planned.
bool ExhaustiveSearch::learnLoop(const Ticket &For,
                                 const format::EnumerationOutcome &Ended) {
  const format::LoopVerdict &New = Ended.Learnt;
  format::LoopVerdict *Old = Loops.begin();
  while (Old != Loops.end() && Old->Loop != New.Loop)
    ++Old;
  bool IsOverturned =
      Old != Loops.end() && New.EndsByItself && !Old->EndsByItself;
  if (New.Loop != 0 && (Old == Loops.end() || IsOverturned)) {
    (IsOverturned ? *Old : Loops.push({})) = New;
    ++LoopRevision;
    if (IsOverturned || HasGuessed)
      restart();
  }
  if (Ended.End == EnumerationEnd::TriedLoop ||
      ((Ended.GuessedAtLoop || New.Loop) && For.LoopRevision != LoopRevision))
    return false;
  HasGuessed |= Ended.GuessedAtLoop;
  return true;
}

/// The first plan is run twice, to check that the program repeats: one with a
/// single class would otherwise never show that. Returns false while a further
/// run is needed.
bool ExhaustiveSearch::isFirstRunTrusted(const RunView &Done) {
  uint64_t Hash = 0;
  for (const StepRecord &Each : Done.StepRecords)
    Hash = format::combine(Hash + Each.Thread, Each.Where + Each.Position);
  bool IsSame = rt::replace(FirstRunHash, Hash) == Hash;
  if (++FirstRuns == 1 || (FirstRuns == 2 && Settings.NeedsWarmUp && !IsSame))
    return false;
  if (!IsSame)
    noteGap(Gap::DoesNotRepeat);
  return true;
}

/// Whether the run has stopped following its plan. If so, this drops its leaf.
bool ExhaustiveSearch::hasLeftPlan(const Ticket &For, const RunView &Done) {
  const format::EnumerationOutcome &Ended = Done.Enumerated;
  const Branch &Asked = For.Leaf.Asked;
  if (Ended.Followed >= Asked.Schedule.size())
    return false;
  For.Tree->drop(For.Leaf);
  Known.RefusedWeakReads +=
      Ended.End == EnumerationEnd::NotStale && For.Tree == Whole;
  // Only the step that is new may turn out to be blocked, as a read from an
  // empty pipe does.
  bool IsRuledOut =
      Ended.End == EnumerationEnd::NotStale ||
      Ended.End == EnumerationEnd::TooEarly ||
      Ended.End == EnumerationEnd::OnlyWaiters ||
      (Ended.End == EnumerationEnd::Blocked && Ended.Followed == Asked.Novelty);
  if (!IsRuledOut && !Done.HasFailed && Ended.End != EnumerationEnd::TooLong)
    tryEveryOrder(Ended.EndedAt);
  return true;
}

/// The caller owns the result. If the run gives no valid graph, this drops its
/// leaf and returns null.
RunGraph *ExhaustiveSearch::readGraph(const Ticket &For, const RunView &Done) {
  auto *Run = new RunGraph;
  bool IsRead = Run->read(Done, For.Leaf.Asked, Rules) && Run->lastStep();
  Overlap Found = IsRead ? learnOverlaps(*Run, Blocks) : Overlap::None;
  if (IsRead && Found == Overlap::None)
    return Run;
  delete Run;
  For.Tree->drop(For.Leaf);
  if (Found == Overlap::Learnt)
    restart();
  else
    tryEveryOrder(0);
  return nullptr;
}

/// A failure ends the run before the other threads have shown their steps. If
/// it can be put off, the run is made again with that step last.
bool ExhaustiveSearch::postponesFailure(Ticket &For, const RunGraph &Run) {
  const Step &Fatal = *Run.lastStep();
  Vector<format::StepName> &Postponed = For.Leaf.Asked.Postponed;
  bool CutsOthersShort = false;
  for (const Step &Each : Run.Pending)
    CutsOthersShort |= Each.Lane != Fatal.Lane;
  if (!CutsOthersShort || rt::endsProcess(Fatal.What) ||
      findItem(Postponed, Fatal.name()))
    return false;
  Postponed.push(Fatal.name());
  return true;
}

void ExhaustiveSearch::noteGapsOf(const RunView &Done) {
  using format::RunSummary;
  if (Done.Flags & RunSummary::LostTurn)
    noteGap(Gap::LostTurn);
  if (Done.HadOutsideInput || Done.Flags & RunSummary::HadOutsideSignal)
    noteGap(Gap::Outside);
  if (Done.Enumerated.End == EnumerationEnd::TooLong)
    noteGap(Gap::TooLong, Done.Enumerated.EndedAt);
}

/// For a run that has failed.
bool ExhaustiveSearch::failsWithinBound(const RunView &Done,
                                        const RunGraph &Run) const {
  return Settings.Preemptions == NoBound || Done.HasRace ||
         needsAtMost(Done.IsStuck ? Run.takenSteps() : causeOfEnd(Run),
                     Settings.Preemptions);
}

/// Takes over the graph.
ExhaustiveSearch::Outcome
ExhaustiveSearch::addToTree(Ticket &For, const RunView &Done, RunGraph *Run) {
  uint32_t Planned = For.Leaf.Asked.Decisions.size();
  bool HasAlternatives = !Run->hasNeedlessRound();
  if (HasAlternatives && Planned > 0 && Run->isRetriedFailure(Planned - 1)) {
    HasAlternatives = false;
    Known.ShortensRetries = true;
  }
  bool HasFailed =
      Done.HasFailed && Done.Enumerated.End == EnumerationEnd::None;
  Outcome Result{.IsBeyondBound = HasFailed && !failsWithinBound(Done, *Run)};
  if (HasFailed && !Done.IsStuck) {
    // Whatever lies below a planned step that fails has that failure too.
    const Step &Fatal = *Run->lastStep();
    if (Fatal.Position != 0 && &Fatal < Run->Steps.begin() + Planned)
      HasAlternatives = false;
    else
      Result.MustRunAgain = postponesFailure(For, *Run);
  }
  if (Result.MustRunAgain)
    delete Run;
  else
    For.Tree->grow(For.Leaf, Run, HasAlternatives);
  return Result;
}

/// Checks that the run is the class which the ticket asked for, and if so adds
/// it to the ticket's tree.
ExhaustiveSearch::Outcome ExhaustiveSearch::learnClass(Ticket &For,
                                                       const RunView &Done) {
  // A verdict on a loop may restart the search, which ends the ticket's tree.
  if (!learnLoop(For, Done.Enumerated) || !For.Tree)
    return {.MustRunAgain = true};
  noteGapsOf(Done);
  if (Done.Enumerated.NeedsEveryOrder && !Setup.TriesEveryOrder &&
      Known.Missing == Gap::None) {
    tryEveryOrder(0);
    return {};
  }
  bool IsRoot = For.Tree == Whole && !For.Leaf.Parent;
  if (IsRoot && !Done.HasFailed && !isFirstRunTrusted(Done))
    return {.MustRunAgain = true};
  if (hasLeftPlan(For, Done))
    return {};
  RunGraph *Run = readGraph(For, Done);
  return Run ? addToTree(For, Done, Run) : Outcome{};
}

bool ExhaustiveSearch::learn(const RunView &Done) {
  Ticket *For = Running[0];
  Known.RunFlags |= Done.Flags;
  RunsWithGap += Known.Missing != Gap::None;
  if (learnRaces(*For, Done))
    restart();
  Outcome Result = For->Tree ? learnClass(*For, Done) : Outcome{};
  Running.erase(Running.begin());
  if (Result.MustRunAgain && For->Tree)
    Waiting.push(For);
  else
    delete For;
  Known.FailuresBeyondBound += Result.IsBeyondBound;
  return !Result.IsBeyondBound;
}

ExhaustiveStatus ExhaustiveSearch::status() const {
  ExhaustiveStatus Now = Known;
  Now.IsFinished = isFinished();
  Now.Classes = Whole->classes();
  Now.Estimate = Whole->estimate();
  if (Shallow && Shallow->isFinished())
    Now.PreemptionsTried = Shallow->bound();
  Now.Bound = Settings.Preemptions;
  Now.IsPruned = Whole->isPruned();
  Now.TriesEveryOrder = Setup.TriesEveryOrder;
  Now.Loops = Loops;
  Now.TreeHash = uint64_t{Blocks.size()} << 1 | Setup.TriesEveryOrder;
  for (uint64_t Site : Plans.knowledge().racySites())
    Now.TreeHash = format::combine(Now.TreeHash, Site);
  return Now;
}

} // namespace impact::search

// Plans one run for each class of schedules. The driver and impact::explore use
// it in place of Planner::next and Planner::learn:
//
//     ExhaustiveSearch All(Plans, Settings);
//     while (!All.isFinished())
//       if (Proposal Proposed; All.next(Proposed))
//         All.learn(execute(Proposed.Next));
//
// Several plans may be taken before their runs come back, in the same order.
#ifndef IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_EXHAUSTIVESEARCH_H
#define IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_EXHAUSTIVESEARCH_H

#include "policy/search/Planner.h"
#include "policy/search/exhaustive/ClassTree.h"

namespace impact::search {

struct ExhaustiveSettings {
  uint32_t Preemptions = NoBound;
  /// In nanoseconds.
  uint64_t MaxDelay = 0;
  /// The first run may differ from the others, as it does in one process when
  /// it initialises static variables.
  bool NeedsWarmUp = false;
};

class ExhaustiveSearch {
public:
  /// `Plans` finds the racy sites, and witnesses for their races.
  ExhaustiveSearch(Planner &Plans, const ExhaustiveSettings &Settings);
  ExhaustiveSearch(const ExhaustiveSearch &) = delete;
  ~ExhaustiveSearch();

  /// Returns false if it has no plan just now. The plan's views last until the
  /// next call.
  bool next(Proposal &Into);
  /// For the oldest plan that has not come back. Returns false if the run has
  /// failed, but only by more preemptions than were asked for.
  bool learn(const RunView &Done);
  /// The plans that have not come back never will, so next() gives them again.
  void takeBack();
  /// Says how many more runs the budget has room for.
  void expect(double Runs) { RunsLeft = Runs; }

  bool isFinished() const;
  ExhaustiveStatus status() const;

private:
  /// A plan whose run has not yet come back, or is to be made again.
  struct Ticket : rt::Allocated {
    /// Null for a plan of the Planner's, and after a restart.
    ClassTree *Tree = nullptr;
    ClassTree::Leaf Leaf;
    PlanOrigin Origin;
    bool IsSample = false;
    uint64_t LoopRevision = 0;
  };
  /// What has come of a ticket's run.
  struct Outcome {
    bool MustRunAgain = false;
    /// It has failed, but only by more preemptions than were asked for.
    bool IsBeyondBound = false;
  };

  void restart();
  ClassTree *newTree(uint32_t Bound) const;
  bool isSideRunDue();
  void deepenShallowTree();
  Ticket *newTicket();
  void fillIn(Ticket &For, Proposal &Into);
  void noteGap(Gap Kind, format::ContextKey At = 0);
  void tryEveryOrder(format::ContextKey At);
  bool learnRaces(const Ticket &For, const RunView &Done);
  bool learnLoop(const Ticket &For, const format::EnumerationOutcome &Ended);
  bool isFirstRunTrusted(const RunView &Done);
  bool hasLeftPlan(const Ticket &For, const RunView &Done);
  RunGraph *readGraph(const Ticket &For, const RunView &Done);
  bool postponesFailure(Ticket &For, const RunGraph &Run);
  void noteGapsOf(const RunView &Done);
  bool failsWithinBound(const RunView &Done, const RunGraph &Run) const;
  Outcome addToTree(Ticket &For, const RunView &Done, RunGraph *Run);
  Outcome learnClass(Ticket &For, const RunView &Done);

  Planner &Plans;
  ExhaustiveSettings Settings;
  /// See GraphRules::Blocks.
  OwnedMap<uint8_t> Blocks;
  GraphRules Rules;
  format::EnumerationSetup Setup;
  uint64_t Seed;

  /// The tree that was asked for; and one with a lower bound, which goes up
  /// each time that it is finished.
  ClassTree *Whole = nullptr, *Shallow = nullptr;
  uint64_t WholeRuns = 0, SideRuns = 0;
  double RunsLeft = 1e18;
  bool IsOutOfReach = false;
  OwnedVector<Ticket *> Running, Waiting;
  /// Runs that are still to go to the Planner, for a race that it has found.
  uint64_t SamplesLeft = 0;
  size_t RacySites = 0, Races = 0;

  OwnedVector<format::LoopVerdict> Loops;
  uint64_t LoopRevision = 0;
  /// A class in the trees depends on a guess about a loop.
  bool HasGuessed = false;
  /// The runs of the empty branch so far, and a hash of the latest one's steps.
  unsigned FirstRuns = 0;
  uint64_t FirstRunHash = 0;
  uint64_t RunsWithGap = 0;
  ExhaustiveStatus Known;
};

} // namespace impact::search

#endif

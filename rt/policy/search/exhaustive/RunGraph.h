// The graph of a finished run, and which of its steps need which.
#ifndef IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_RUNGRAPH_H
#define IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_RUNGRAPH_H

#include "platform/Allocated.h"
#include "policy/search/exhaustive/Branch.h"

namespace impact::search {

class RunGraph : public StepGraph, public rt::Allocated {
public:
  /// Returns false if the run is not what the branch asked for, or breaks the
  /// rules of StepGraph::resultAt.
  bool read(const RunView &Done, const Branch &Asked, const GraphRules &Given);

  bool needs(StepIndex Later, StepIndex Earlier) const {
    return Needs[Later * Lanes + Steps[Earlier].Lane] > Steps[Earlier].Index;
  }
  /// For each lane, how many of its steps must come before this one wherever it
  /// is moved. They are needed by its thread's earlier steps.
  void listNeeds(const Step &Of, Vector<uint32_t> &Counts) const;
  /// Raises the counts to include the step, and all that it needs where it is.
  void addWithNeeds(StepIndex Of, Vector<uint32_t> &Counts) const;

  /// The step that was under way when the run ended, taken or pending.
  const Step *lastStep() const;
  /// Taken or pending. Null if the lane has no such step.
  const Step *stepAt(uint32_t Lane, uint32_t Index) const;
  /// Whether a thread is suspended because the search has made its last read
  /// fail or miss a store. That thread would have gone on, so whatever the
  /// others do from here they also do in a class without its vain round.
  bool hasNeedlessRound() const;
  /// Whether the step is a spurious failure, after which its thread tries the
  /// very same exchange again. That is a vain round too, but one that a loop's
  /// header may not show: compilers put the first try before the loop.
  bool isRetriedFailure(StepIndex Index) const;
  /// The same graph with no pending steps.
  StepGraph takenSteps() const;
  size_t bytes() const;

private:
  bool readSteps(const RunView &Done, Vector<Step> &Taken);
  bool addInOrder(const Vector<Step> &Taken, const Branch &Asked);
  void findNeeds();
  bool followsRules() const;

  OwnedVector<uint32_t> OwnClocks;
  /// A row of counts for each step, which includes the step itself.
  OwnedVector<uint32_t> Needs;
  /// By lane.
  OwnedVector<Vector<StepIndex>> Threads;
  OwnedVector<uint32_t> SuspendedLanes;
};

} // namespace impact::search

#endif

#include "policy/search/exhaustive/Precedence.h"

#include "policy/search/exhaustive/StaleReads.h"

namespace impact::search {

Precedence::Precedence(const StepGraph &Graph, format::MemoryModel Memory)
    : Graph(Graph), Threads(Graph.Lanes), FirstEdge(Graph.Steps.size()) {
  bool IsSc = Memory == format::MemoryModel::Sc;
  for (StepIndex Index = 0; Index < Graph.Steps.size(); ++Index) {
    const Step &Each = Graph.Steps[Index];
    Threads[Each.Lane].push(Index);
    add(Each.Causer, Index);
    add(Each.Resumer, Index);
    add(Graph.sourceOf(Each), Index);
    if (Each.How == Effect::Reads &&
        Each.Place < Graph.Histories[Each.Target].size())
      add(Index, Graph.Histories[Each.Target][Each.Place],
          IsSc || !mayBeStale(Each, Memory) ? Force::Required
                                            : Force::Preferred);
  }
  addGluedSuccessors();
  if (!IsSc)
    addRulesOfStaleReads(Graph, Memory, *this);
}

void Precedence::add(StepIndex Before, StepIndex After, Force How) {
  if (Before == NoStep)
    return;
  if (Graph.Steps[Before].Lane == Graph.Steps[After].Lane) {
    IsContradictory |= Before >= After;
    return;
  }
  // Nothing can come between a glued step and the one before it.
  while (Graph.Steps[After].has(StepRecord::Glued) &&
         Graph.Steps[After].Previous != NoStep)
    After = Graph.Steps[After].Previous;
  Edges.push({Before, FirstEdge[After], How});
  FirstEdge[After] = Edges.size();
}

/// A run takes a glued step even if the graph ends before it. It is then a
/// default step, so it must come last on its object.
void Precedence::addGluedSuccessors() {
  for (const Vector<StepIndex> &Thread : Threads) {
    if (Thread.empty() || Graph.Steps[Thread.back()].GluedTarget == NoObject)
      continue;
    const Step &Last = Graph.Steps[Thread.back()];
    for (const Step &Each : Graph.Steps)
      if (Each.Target == Last.GluedTarget && Each.Lane != Last.Lane)
        add(indexOf(Each), Thread.back());
  }
}

bool Precedence::allows(StepIndex Next, const Vector<uint32_t> &Counts,
                        Force Heeded) const {
  for (uint32_t Link = FirstEdge[Next]; Link != 0;) {
    const Edge &Each = Edges[Link - 1];
    if (Each.How <= Heeded && !isAmong(Graph.Steps[Each.Before], Counts))
      return false;
    Link = Each.Other;
  }
  return true;
}

} // namespace impact::search

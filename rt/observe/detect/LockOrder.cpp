#include "observe/detect/LockOrder.h"

#include "model/options/Options.h"
#include "observe/report/DescribeMemory.h"
#include "observe/report/Report.h"
#include "platform/Owned.h"

namespace impact::rt {

/// A program that makes locks without end would fill memory, so the graph
/// starts afresh at this size.
static constexpr uint32_t MostEdges = 1 << 17;
/// Bounds the time that one new edge takes.
static constexpr uint32_t MostEdgesSearched = 4096;

Interest LockOrderDetector::start() {
  if (!Options.LockOrder || !Settings.TracksOrder || Settings.Driven)
    return Interest::None;
  Recents.start();
  return Interest::FastPath;
}

uint64_t LockOrderDetector::keyOf(const SyncObject &From, const SyncObject &To,
                                  const SyncObject *Gate) const {
  uint64_t Ends = uint64_t{From.Lock.OrderNode} << 32 | To.Lock.OrderNode;
  return format::combine(Ends, Gate ? Gate->Lock.OrderNode + 1 : 0) | 1;
}

uint32_t LockOrderDetector::numberOf(SyncObject &Object, uintptr_t Address) {
  if (Object.Lock.OrderNode <= Forgotten) {
    Nodes.push({Address});
    Object.Lock.OrderNode = Forgotten + Nodes.size();
  }
  return Object.Lock.OrderNode;
}

void LockOrderDetector::forgetGraph() {
  Forgotten += Nodes.size();
  Nodes.clear();
  Edges.clear();
  KnownEdges.release();
}

/// A breadth-first search from the edge's end back to its start. Two edges with
/// the same gate cannot both be under way.
bool LockOrderDetector::findPath(const Edge &Closing) {
  nodeAt(Closing.To).ReachedIn = ++Searches;
  Frontier.clear();
  Frontier.push(Closing.To);
  uint32_t Searched = 0;
  for (uint32_t Index = 0; Index < Frontier.size(); ++Index)
    for (uint32_t Next = nodeAt(Frontier[Index]).FirstEdge;
         Next != 0 && ++Searched < MostEdgesSearched;
         Next = Edges[Next - 1].Next) {
      const Edge &Each = Edges[Next - 1];
      Node &Reached = nodeAt(Each.To);
      if ((Each.Gate != 0 && Each.Gate == Closing.Gate) ||
          Reached.ReachedIn == Searches)
        continue;
      Reached.ReachedIn = Searches;
      Reached.ReachedBy = Next;
      if (Each.To == Closing.From)
        return true;
      Frontier.push(Each.To);
    }
  return false;
}

void LockOrderDetector::listCycle(const Edge &Closing,
                                  Vector<Step> &Cycle) const {
  for (const Edge *Each = &Closing;;
       Each = &Edges[nodeAt(Each->From).ReachedBy - 1]) {
    Cycle.push({*Each, nodeAt(Each->From).Address, nodeAt(Each->To).Address});
    if (Each->From == Closing.To)
      return;
  }
}

void LockOrderDetector::report(const Vector<Step> &Cycle) {
  Report Inversion(FindingKind::Deadlock);
  Inversion.Note = "lock-order cycle";
  for (const Step &Each : Cycle)
    Inversion.addParty(Each.Nesting.Taken);
  if (!Inversion.isNew())
    return;
  constexpr uint32_t MostStacks = 24;
  for (const Step &Each : Span(Cycle.begin(), min(Cycle.size(), MostStacks))) {
    Inversion.Text << "  The " << ThreadLabel{Each.Nesting.Taken.Thread}
                   << " takes "
                   << ObjectLabel{Each.To, Each.Nesting.Taken.Where}
                   << " while it holds "
                   << ObjectLabel{Each.From, Each.Nesting.HeldSince}
                   << " since " << PlaceLabel{Each.Nesting.HeldSince} << ":\n";
    printStack(Inversion.Text, Each.Nesting.Taken.Where);
  }
  Inversion.Text << "  Threads that take these " << Cycle.size()
                 << " steps at once are deadlocked. `impact run` can tell "
                    "whether they can.\n\n";
  Inversion.submit();
}

IMPACT_NOINLINE void LockOrderDetector::noteNesting(Task &Self,
                                                    const Operation &Next) {
  for (const HeldLock &Held : Self.Held)
    if (Held.Lock == Next.Sync)
      return;
  const HeldLock &Outermost = Self.Held[0];
  for (const HeldLock &Held : Self.Held) {
    SyncObject *Gate =
        &Held == &Outermost || Outermost.Shared ? nullptr : Outermost.Lock;
    auto Recent = [&](uint64_t Key) -> uint64_t & {
      return Recents[Self].Keys[Key / 2 % RecentEdges::Size];
    };
    if (uint64_t Key = keyOf(*Held.Lock, *Next.Sync, Gate); Recent(Key) == Key)
      continue;
    OwnedVector<Step> Cycle;
    {
      Locked Guard(Lock);
      if (Edges.size() == MostEdges)
        forgetGraph();
      Edge Added{numberOf(*Held.Lock, Held.Address),
                 numberOf(*Next.Sync, Next.Object),
                 Gate ? numberOf(*Gate, Outermost.Address) : 0,
                 0,
                 {Self.Index, Next.Where},
                 Held.Where};
      uint64_t Key = keyOf(*Held.Lock, *Next.Sync, Gate);
      Recent(Key) = Key;
      if (!KnownEdges.insert(Key))
        continue;
      if (findPath(Added))
        listCycle(Added, Cycle);
      Added.Next = exchange(nodeAt(Added.From).FirstEdge, Edges.size() + 1);
      Edges.push(Added);
    }
    if (!Cycle.empty())
      report(Cycle);
  }
}

} // namespace impact::rt

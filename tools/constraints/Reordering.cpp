#include "constraints/Reordering.h"

#include "constraints/Dependencies.h"
#include "constraints/Sources.h"
#include "constraints/Synchronisation.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <queue>

namespace impact {
namespace {

using format::Action;
using format::Event;
using format::MemoryModel;

/// Each event has two nodes: itself, and the moment as of which it reads
/// memory.
class OrderGraph {
public:
  explicit OrderGraph(size_t Events) : Later(2 * Events), Earlier(2 * Events) {}

  static uint32_t moment(uint32_t Position) { return 2 * Position; }
  static uint32_t event(uint32_t Position) { return 2 * Position + 1; }

  void add(uint32_t From, uint32_t To) {
    Later[From].push_back(To);
    ++Earlier[To];
  }

  /// The positions of the events, as near to their own order as the edges
  /// allow. It lacks some if there is a cycle.
  std::vector<uint32_t> sort() {
    std::priority_queue<uint32_t, std::vector<uint32_t>, std::greater<>> Ready;
    for (uint32_t Node = 0; Node < Earlier.size(); ++Node)
      if (Earlier[Node] == 0)
        Ready.push(Node);
    std::vector<uint32_t> Positions;
    while (!Ready.empty()) {
      uint32_t Node = Ready.top();
      Ready.pop();
      if (Node == event(Node / 2))
        Positions.push_back(Node / 2);
      for (uint32_t Next : Later[Node])
        if (--Earlier[Next] == 0)
          Ready.push(Next);
    }
    return Positions;
  }

  /// The edges of one path between two nodes, as the node after each; none if
  /// there is no path.
  absl::flat_hash_map<uint32_t, uint32_t> findPath(uint32_t From,
                                                   uint32_t To) const {
    absl::flat_hash_map<uint32_t, uint32_t> Before, After;
    for (std::queue<uint32_t> Open({From});
         !Open.empty() && !Before.contains(To); Open.pop())
      for (uint32_t Next : Later[Open.front()])
        if (Before.try_emplace(Next, Open.front()).second)
          Open.push(Next);
    if (Before.contains(To))
      for (uint32_t Node = To; Node != From; Node = Before[Node])
        After[Before[Node]] = Node;
    return After;
  }

private:
  std::vector<std::vector<uint32_t>> Later;
  /// How many edges end at each node.
  std::vector<uint32_t> Earlier;
};

/// Whether the event may leave its thread's moment behind the run.
bool keepsMoment(MemoryModel Model, const Event &Each) {
  if (Model != MemoryModel::X86)
    return false;
  bool IsMove = Each.What == Action::AtomicLoad ||
                (Each.What == Action::AtomicStore &&
                 Each.Order != format::MemoryOrder::Sequential);
  return (IsMove && Each.Argument <= sizeof(uint64_t)) ||
         Each.What == Action::Yield || Each.What == Action::Start;
}

void addThreadOrder(OrderGraph &Graph, MemoryModel Model, Trace Events) {
  // By thread: the node of its latest event, and that of its latest moment.
  absl::flat_hash_map<format::ThreadIndex, std::pair<uint32_t, uint32_t>>
      Latest;
  for (uint32_t Position = 0; Position < Events.size(); ++Position) {
    const Event &Each = Events[Position];
    uint32_t Own = OrderGraph::event(Position);
    uint32_t Moment = OrderGraph::moment(Position);
    Graph.add(Moment, Own);
    if (auto Before = Latest.find(Each.Thread); Before != Latest.end()) {
      Graph.add(Before->second.first, Own);
      Graph.add(Before->second.second, Moment);
    }
    Latest[Each.Thread] = {Own, keepsMoment(Model, Each) ? Moment : Own};
    if (Each.What == Action::Create && !failed(Each))
      Latest[Each.Object] = {Own, Own};
  }
}

void addSources(OrderGraph &Graph, MemoryModel Model, Trace Events,
                const std::vector<ReadSource> &Sources) {
  for (auto [Read, Store, Next] : Sources) {
    uint32_t Node = keepsMoment(Model, Events[Read]) ? OrderGraph::moment(Read)
                                                     : OrderGraph::event(Read);
    // A thread reads its own store early, from its store buffer.
    if (Store != NoPosition && Events[Store].Thread != Events[Read].Thread)
      Graph.add(OrderGraph::event(Store), Node);
    if (Next != NoPosition)
      Graph.add(Node, OrderGraph::event(Next));
  }
}

/// All else that the trace orders. The atomic reads are left out of this.
void addOtherConflicts(OrderGraph &Graph, Trace Events,
                       const std::vector<ReadSource> &Sources) {
  std::vector<Event> Others(Events.begin(), Events.end());
  for (const ReadSource &Each : Sources)
    Others[Each.Read].Object = 0;
  Constraints Dependencies = findDependencies(Others);
  for (const Constraints &List :
       {findSynchronisation(Others, Dependencies).Edges, Dependencies})
    for (auto [Before, After] : List)
      Graph.add(OrderGraph::event(Before), OrderGraph::event(After));
}

std::vector<Event> withNewAges(Trace Events, const std::vector<uint32_t> &Order,
                               const std::vector<ReadSource> &Sources) {
  std::vector<uint32_t> SourceOf(Events.size(), NoPosition);
  for (const ReadSource &Each : Sources)
    SourceOf[Each.Read] = Each.Store;
  // For a store, how many its object had had with it.
  std::vector<uint32_t> RankOf(Events.size());
  absl::flat_hash_map<uint64_t, uint32_t> StoreCounts;
  std::vector<Event> Result;
  for (uint32_t Position : Order) {
    Event &Each = Result.emplace_back(Events[Position]);
    if (format::writesAtomically(Each)) {
      RankOf[Position] = ++StoreCounts[Each.Object];
    } else if (format::isAtomicAccess(Each.What)) {
      uint32_t Source = SourceOf[Position];
      Each.Age =
          std::min<uint32_t>(StoreCounts[Each.Object] -
                                 (Source == NoPosition ? 0 : RankOf[Source]),
                             UINT8_MAX);
    }
  }
  return Result;
}

OrderGraph makeGraph(MemoryModel Model, Trace Events,
                     const std::vector<ReadSource> &Sources) {
  OrderGraph Graph(Events.size());
  addThreadOrder(Graph, Model, Events);
  addSources(Graph, Model, Events, Sources);
  addOtherConflicts(Graph, Events, Sources);
  return Graph;
}

std::optional<std::vector<Event>>
reorder(MemoryModel Model, Trace Events,
        const std::vector<ReadSource> &Sources) {
  std::vector<uint32_t> Order = makeGraph(Model, Events, Sources).sort();
  if (Order.size() < Events.size())
    return std::nullopt;
  return withNewAges(Events, Order, Sources);
}

} // namespace

std::optional<std::vector<Event>> reorderFor(MemoryModel Model, Trace Events) {
  if (std::any_of(Events.begin(), Events.end(), format::failsSpuriously))
    return std::nullopt;
  return reorder(Model, Events, findSources(Events));
}

std::vector<std::vector<Event>> findMirrorImages(Trace Events) {
  // The graph of a long trace is dear, and most races have no stale read.
  if (std::none_of(Events.begin(), Events.end(), format::isWeakRead))
    return {};
  const std::vector<ReadSource> Sources = findSources(Events);
  // A read with no next store need not come before any, so it may be stale.
  std::vector<ReadSource> AsRun = Sources;
  for (ReadSource &Each : AsRun)
    if (Events[Each.Read].Age != 0)
      Each.Next = NoPosition;
  const OrderGraph Graph = makeGraph(MemoryModel::Sc, Events, AsRun);

  std::vector<std::vector<Event>> Images;
  for (size_t Stale = 0; Stale < Sources.size(); ++Stale) {
    if (AsRun[Stale].Next == Sources[Stale].Next)
      continue;
    // This path keeps the read from coming before the store that it missed.
    // Another read on it can give way by being stale itself.
    auto After = Graph.findPath(OrderGraph::event(Sources[Stale].Next),
                                OrderGraph::event(Sources[Stale].Read));
    for (size_t Other = 0; Other < Sources.size(); ++Other) {
      auto Edge = After.find(OrderGraph::event(AsRun[Other].Read));
      if (Edge == After.end() || AsRun[Other].Next == NoPosition ||
          Edge->second != OrderGraph::event(AsRun[Other].Next))
        continue;
      std::vector<ReadSource> Mirrored = AsRun;
      Mirrored[Stale] = Sources[Stale];
      Mirrored[Other].Next = NoPosition;
      if (auto Image = reorder(MemoryModel::Sc, Events, Mirrored))
        Images.push_back(*std::move(Image));
    }
  }
  return Images;
}

} // namespace impact

#include "explain/Accesses.h"

#include "constraints/Analysis.h"
#include "explain/KeyEvents.h"
#include "model/Conflict.h"

#include <absl/algorithm/container.h>

#include <set>

namespace impact {
namespace {

using format::Action;
using format::Event;
using Positions = std::vector<uint32_t>;

bool isAccess(const Event &Done) { return format::isAccess(Done.What); }

bool modifies(const Event &Done) {
  return isAccess(Done) && rt::effectOf(Done) == rt::Effect::Modifies;
}

class AccessFinder {
public:
  explicit AccessFinder(const Run &Failed)
      : Failed(Failed), Events(Failed.Events), Partner(pairLockEvents(Events)) {
  }

  /// The late thread may have read something that was out of date by the time
  /// it went on; and it may then have met with what the other thread did.
  void addForOrdering(const Ordering &Order) {
    Positions Early, Late,
        Other = accessesOf(Events[Order.Before].Thread,
                           Order.Previous == NoPosition ? Order.Before
                                                        : Order.Previous,
                           endOfSection(Order.Before));
    if (Order.Previous != NoPosition)
      Early = accessesOf(Order.Late, Order.Previous, Order.Before);
    if (Order.After != NoPosition)
      Late = accessesOf(Order.Late, Order.After, endOfSection(Order.After));

    // One variable in all three is the likeliest to be the point.
    for (auto Middle = Other.rbegin(); Middle != Other.rend(); ++Middle)
      if (uint32_t First = lastConflict(Early, *Middle),
          Last = firstConflict(Late, *Middle);
          First != NoPosition && Last != NoPosition &&
          modifies(Events[*Middle]))
        return add({First, *Middle, Last});
    if (!addLastPair(Early, Other))
      addLastPair(Late, Other);
  }

  /// A thread fails, or decides to wait, on what it has just read.
  void addLastRead(format::ThreadIndex Reader) {
    // It has read that in its latest critical section, or since.
    // Each read costs a pass over the trace, and a spin makes millions.
    unsigned OtherEvents = 2, Reads = 32;
    for (uint32_t Read = Events.size();
         Read-- > 0 && OtherEvents > 0 && Reads > 0;) {
      const Event &Each = Events[Read];
      if (Each.Thread != Reader)
        continue;
      OtherEvents -=
          !isAccess(Each) && !releasesLock(Each) && Each.What != Action::Wait;
      if (!isAccess(Each) || Each.What == Action::Write)
        continue;
      --Reads;
      if (uint32_t Write = lastWriteByOther(Read); Write != NoPosition)
        return add({Read, Write});
    }
  }

  Positions Found;

private:
  void add(const Positions &More) {
    Found.insert(Found.end(), More.begin(), More.end());
  }

  /// If the event takes a lock, where its thread releases that or the run ends.
  uint32_t endOfSection(uint32_t Position) const {
    if (!format::isLockAcquisition(Events[Position].What))
      return Position;
    return Partner[Position] == NoPosition ? Events.size() - 1
                                           : Partner[Position];
  }

  Positions accessesOf(format::ThreadIndex Thread, uint32_t First,
                       uint32_t Last) const {
    // Each is compared with each of another thread's.
    constexpr size_t Most = 1000;
    Positions Own;
    for (uint32_t Position = Last + 1; Position-- > First && Own.size() < Most;)
      if (Events[Position].Thread == Thread && isAccess(Events[Position]))
        Own.push_back(Position);
    absl::c_reverse(Own);
    return Own;
  }

  auto conflictsWith(uint32_t Position) const {
    return [this, Position](uint32_t Other) {
      return rt::conflict(Events[Position], Events[Other]);
    };
  }
  uint32_t firstConflict(const Positions &Among, uint32_t Position) const {
    auto First = absl::c_find_if(Among, conflictsWith(Position));
    return First == Among.end() ? NoPosition : *First;
  }
  uint32_t lastConflict(const Positions &Among, uint32_t Position) const {
    auto Last =
        std::find_if(Among.rbegin(), Among.rend(), conflictsWith(Position));
    return Last == Among.rend() ? NoPosition : *Last;
  }

  bool addLastPair(const Positions &Own, const Positions &Other) {
    for (auto Each = Own.rbegin(); Each != Own.rend(); ++Each)
      if (uint32_t Met = lastConflict(Other, *Each); Met != NoPosition)
        return add({*Each, Met}), true;
    return false;
  }

  /// It may come before the read or too late for it. What was written before
  /// the reader was started is only its input.
  uint32_t lastWriteByOther(uint32_t Read) const {
    format::ThreadIndex Reader = Events[Read].Thread;
    uint32_t Write = lastEvent(Failed, Events.size(), [&](const Event &Each) {
      return Each.What == Action::Create
                 ? Each.Object == Reader
                 : Each.Thread != Reader && modifies(Each) &&
                       rt::conflict(Each, Events[Read]);
    });
    return Write != NoPosition && isAccess(Events[Write]) ? Write : NoPosition;
  }

  const Run &Failed;
  Trace Events;
  Positions Partner;
};

/// An interceptor's access is named by the site of its call.
void addSite(const Run &Done, format::ContextIndex Where,
             std::set<uint64_t> &Sites) {
  const format::Context &Leaf = Done.Contexts[Where];
  if (format::isPlainAccess(Leaf.What))
    Sites.insert(Leaf.Site ? Leaf.Site : Done.Contexts[Leaf.Parent].Site);
}

/// The sites whose plain accesses touch memory of another thread's.
std::set<uint64_t> sharedSites(TrialRunner &Trials, Plan Observed) {
  std::set<uint64_t> Sites;
  Observed.Options.Behaviours = true;
  std::optional<Run> Done = Trials.attempt(Observed);
  if (!Done)
    return Sites;
  for (const format::Behaviour &Each : Done->Behaviours)
    if (Each.Kind == format::BehaviourKind::LockSet ||
        (Each.Kind == format::BehaviourKind::ReadsFrom && Each.First != 0 &&
         !(Each.Flags & format::Behaviour::SameThread))) {
      addSite(*Done, Each.First, Sites);
      addSite(*Done, Each.Second, Sites);
    }
  // The first thread to touch a variable cannot yet know that it is shared.
  std::set<std::string_view> Variables;
  auto VariableAt = [&](uint64_t Id) {
    const Site *At = Trials.program().site(Id);
    return At && !isCall(*At) ? At->Detail : "";
  };
  for (uint64_t Id : Sites)
    Variables.insert(VariableAt(Id));
  Variables.erase("");
  for (const format::Context &Each : Done->Contexts)
    if (format::isPlainAccess(Each.What) &&
        Variables.contains(VariableAt(Each.Site)))
      Sites.insert(Each.Site);

  return Sites;
}

struct TracedRun {
  Trial Failed;
  std::vector<Ordering> Orderings;
};

/// The same run, with the accesses at those sites in its trace.
std::optional<TracedRun> repeatWith(TrialRunner &Trials, const TracedRun &Known,
                                    std::set<uint64_t> Sites) {
  Plan Next = Known.Failed.Cause;
  Sites.insert(Next.RacySites.begin(), Next.RacySites.end());
  Sites.erase(0);
  if (Sites.size() == Next.RacySites.size())
    return Known;
  Next.RacySites.assign(Sites.begin(), Sites.end());
  std::optional<Trial> Again = Trials.fails(std::move(Next));
  if (!Again)
    return std::nullopt;

  const Run &Before = Known.Failed.Evidence, &Now = Again->Evidence;
  Positions Moved;
  for (uint32_t Position = 0; Position < Now.Events.size(); ++Position) {
    const Event &Each = Now.Events[Position];
    if (Moved.size() < Before.Events.size() &&
        Each.Thread == Before.Events[Moved.size()].Thread &&
        Now.key(Each.Where) == Before.key(Before.Events[Moved.size()].Where))
      Moved.push_back(Position);
    else if (!format::isPlainAccess(Each.What))
      return std::nullopt;
  }
  if (Moved.size() < Before.Events.size())
    return std::nullopt;
  TracedRun Result{*std::move(Again), Known.Orderings};
  for (Ordering &Order : Result.Orderings)
    for (uint32_t *Position : {&Order.Before, &Order.After, &Order.Previous})
      if (*Position != NoPosition)
        *Position = Moved[*Position];
  return Result;
}

} // namespace

Positions accessesBehind(const Run &Failed,
                         const std::vector<Ordering> &Orderings) {
  // The accesses of more orderings or waiters would bury the story.
  constexpr size_t Most = 2;
  AccessFinder Finder(Failed);
  for (size_t Back = 1; Back <= std::min(Orderings.size(), Most); ++Back)
    Finder.addForOrdering(Orderings[Orderings.size() - Back]);

  if (Failed.isTruncated())
    return Finder.Found;
  // Other findings name their own accesses, or come long after the mistake.
  const RunFinding &Finding = Failed.Findings[0];
  if (!Finding.Parties.empty() &&
      (Finding.Kind == format::FindingKind::Crash ||
       Finding.Kind == format::FindingKind::Livelock))
    Finder.addLastRead(Finding.Parties[0].Thread);
  size_t Waiters = 0;
  for (const format::BlockedThread &Each : toldWaiters(Failed))
    if (Each.Next.What == Action::Wake && ++Waiters <= Most)
      Finder.addLastRead(Each.Next.Thread);
  return Finder.Found;
}

void traceAccesses(TrialRunner &Trials, Trial &Failed,
                   std::vector<Ordering> &Orderings) {
  // These plans count scheduling points, so they do not fit a run with more. A
  // trace that is full has no room for more.
  if (Failed.Cause.Enumerated || !Failed.Cause.Choices.empty() ||
      Failed.Evidence.isTruncated())
    return;
  TracedRun Known{Failed, Orderings};
  std::set<uint64_t> Sites = sharedSites(Trials, Failed.Cause);
  for (format::Party Involved : Failed.Evidence.Findings[0].Parties)
    addSite(Failed.Evidence, Involved.Where, Sites);
  std::optional<TracedRun> Whole = repeatWith(Trials, Known, Sites);
  if (!Whole)
    return;

  // The saved run keeps only the few sites that its story needs.
  Sites.clear();
  const Run &Done = Whole->Failed.Evidence;
  for (uint32_t Position : keyEvents(Done, Whole->Orderings))
    addSite(Done, Done.Events[Position].Where, Sites);
  if (std::optional<TracedRun> Few = repeatWith(Trials, Known, Sites)) {
    Failed = std::move(Few->Failed);
    Orderings = std::move(Few->Orderings);
  }
}

} // namespace impact

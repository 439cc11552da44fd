#include "explain/Orderings.h"

#include "constraints/Analysis.h"
#include "constraints/Script.h"
#include "explain/Shrink.h"
#include "model/Conflict.h"
#include "search/Translation.h"

#include <algorithm>

namespace impact {
namespace {

using format::Action;
using format::EventMatch;

bool selects(const EventMatch &Pattern, const EventMatch &Visit) {
  return Pattern.Where == Visit.Where &&
         (Pattern.Thread == 0 || Pattern.Thread == Visit.Thread) &&
         (Pattern.Occurrence == 0 || Pattern.Occurrence == Visit.Occurrence);
}

class OrderingFinder {
public:
  OrderingFinder(TrialRunner &Trials, const Trial &Failed)
      : Trials(Trials), Cause(Failed.Cause), Done(Failed.Evidence),
        Events(Done.Events), Visits(nameVisits(Done)),
        Partner(pairLockEvents(Events)) {}

  std::optional<Ordering> ofHold(size_t Index) {
    std::optional<Ordering> Found = findOvertaking(Cause.Holds[Index]);
    if (!Found)
      return std::nullopt;
    Plan Without = Cause;
    Without.Holds.erase(Without.Holds.begin() + Index);
    Found->PassesReversed = passesReversed(*Found, Without) ||
                            passesReversed(*Found, reversing(*Found, Without));
    return Found;
  }

  std::optional<Ordering> decisiveRace() {
    constexpr size_t MostRaces = 24;
    Analysis Found = analyse(Events);
    for (size_t Back = 1;
         Back <= std::min(Found.Races.size(), MostRaces) && !Trials.exhausted();
         ++Back) {
      Constraint Race = Found.Races[Found.Races.size() - Back];
      auto [Before, After] = competingEvents(Events, Partner, Race);
      format::ThreadIndex Late = Events[After].Thread;
      Ordering Order{Before, After, Late, previousStep(Late, After), true};
      Plan Swapped{Cause.Options, Cause.RacySites, {}, {}};
      Swapped.Follow = makeScript(Done, swapRace(Events, Found, Race));
      if (passesReversed(Order, Swapped) ||
          passesReversed(Order, reversing(Order, Cause)))
        return Order;
    }
    // No race in the trace is decisive. The run may have failed before the
    // event that should have come first, so try each thread's pending event.
    for (uint32_t Late = 0; Late < std::min(Done.Threads.size(), MostRaces);
         ++Late) {
      std::optional<Ordering> Order;
      if (pendingVisit(Done, Late))
        Order = overtaking(Late, NoPosition, {});
      if (Order && passesReversed(*Order, reversing(*Order, Cause))) {
        Order->PassesReversed = true;
        return Order;
      }
    }
    return std::nullopt;
  }

private:
  /// Finds a thread that the hold applies to, and an event of another thread
  /// that overtook it there. Prefers one that conflicts with the held event.
  std::optional<Ordering> findOvertaking(const format::Hold &Held) const {
    std::optional<Ordering> Weak;
    for (uint32_t Position = 0; Position < Events.size(); ++Position) {
      if (!selects(Held.At, Visits[Position]))
        continue;
      auto Found = overtaking(Events[Position].Thread, Position, Held.Until);
      if (Found && rt::conflict(Events[Found->Before], Events[Position]))
        return Found;
      if (!Weak)
        Weak = Found;
    }
    for (uint32_t Thread = 0; Thread < Done.Threads.size(); ++Thread) {
      if (Done.key(Done.Threads[Thread].Where) != Held.At.Where)
        continue;
      auto Pending = pendingVisit(Done, Thread);
      if (Pending && selects(Held.At, *Pending))
        if (auto Found = overtaking(Thread, NoPosition, Held.Until))
          return Found;
    }
    return Weak;
  }

  /// Picks the most relevant event that another thread did while thread `Late`
  /// waited before its event at `After`. Of equally relevant ones, the latest.
  std::optional<Ordering> overtaking(format::ThreadIndex Late, uint32_t After,
                                     const EventMatch &Until) const {
    const std::vector<format::Party> &Parties = Done.Findings[0].Parties;
    uint32_t End = std::min<size_t>(After, Events.size());
    uint32_t Previous = previousStep(Late, End), Best = NoPosition;
    int BestScore = -1;
    for (uint32_t Position = End;
         Position-- > 0 && Events[Position].Thread != Late;) {
      const format::Event &Each = Events[Position];
      auto Conflicts = [&](uint32_t Other) {
        return Other != NoPosition && rt::conflict(Each, Events[Other]);
      };
      bool Involved =
          std::any_of(Parties.begin(), Parties.end(),
                      [&](auto Party) { return Party.Thread == Each.Thread; });
      bool Touches =
          rt::effectOf(Each) != rt::Effect::None && !releasesLock(Each);
      int Score = 16 * (Touches && Conflicts(After)) +
                  8 * selects(Until, Visits[Position]) + 4 * Touches +
                  2 * Involved + (!Involved && Conflicts(Previous));
      if (Score > BestScore) {
        Best = Position;
        BestScore = Score;
      }
    }
    if (Best == NoPosition)
      return std::nullopt;
    return Ordering{Best, After, Late, Previous};
  }

  /// The thread's last event before `Position`. For an unlock it gives the
  /// matching lock, since a critical section is named by its start.
  uint32_t previousStep(format::ThreadIndex Thread, uint32_t Position) const {
    while (Position-- > 0) {
      const format::Event &Each = Events[Position];
      if (Each.Thread != Thread || Each.What == Action::Start)
        continue;
      return releasesLock(Each) && Partner[Position] != NoPosition
                 ? Partner[Position]
                 : Position;
    }
    return NoPosition;
  }

  EventMatch lateVisit(const Ordering &Order) const {
    return Order.After != NoPosition
               ? Visits[Order.After]
               : pendingVisit(Done, Order.Late).value_or(EventMatch{});
  }

  /// Adds a hold that keeps the earlier event back until the later one is done.
  Plan reversing(const Ordering &Order, Plan Next) const {
    Next.Holds.push_back({Visits[Order.Before], lateVisit(Order),
                          format::Hold::OutlastSleeps, 3});
    return Next;
  }

  /// Whether the plan gives a run that passes and has the two events swapped.
  /// A run that takes input from outside may pass by luck. Both plans must then
  /// do the same again in each round, which luck does once in a thousand times.
  bool passesReversed(const Ordering &Order, const Plan &Next) {
    constexpr int RoundsAgainstLuck = 5;
    if (!passesReversedOnce(Order, Next))
      return false;
    for (int Round = 0; Done.Inputs.hasCalls() && Round < RoundsAgainstLuck;
         ++Round)
      if (!Trials.fails(Cause) || !passesReversedOnce(Order, Next))
        return false;
    return true;
  }

  bool passesReversedOnce(const Ordering &Order, const Plan &Next) {
    std::optional<Run> Passed = Trials.passes(Next);
    if (!Passed)
      return false;
    EventMatch Late = lateVisit(Order);
    for (const EventMatch &Visit : nameVisits(*Passed)) {
      if (selects(Visits[Order.Before], Visit))
        return false;
      if (selects(Late, Visit))
        return true;
    }
    return false;
  }

  TrialRunner &Trials;
  const Plan &Cause;
  const Run &Done;
  Trace Events;
  std::vector<EventMatch> Visits;
  std::vector<uint32_t> Partner;
};

} // namespace

std::vector<Ordering> orderingsOfHolds(TrialRunner &Trials,
                                       const Trial &Shrunk) {
  OrderingFinder Finder(Trials, Shrunk);
  std::vector<Ordering> Result;
  for (size_t Index = 0; Index < Shrunk.Cause.Holds.size(); ++Index)
    if (std::optional<Ordering> Found = Finder.ofHold(Index))
      Result.push_back(*Found);
  auto Ends = [](const Ordering &Order) {
    return std::tuple(Order.Before, Order.After, Order.Late);
  };
  std::sort(Result.begin(), Result.end(),
            [&](auto &A, auto &B) { return Ends(A) < Ends(B); });
  Result.erase(
      std::unique(Result.begin(), Result.end(),
                  [&](auto &A, auto &B) { return Ends(A) == Ends(B); }),
      Result.end());
  return Result;
}

std::optional<Ordering> findDecisiveRace(TrialRunner &Trials,
                                         const Trial &Failed) {
  return OrderingFinder(Trials, Failed).decisiveRace();
}

} // namespace impact

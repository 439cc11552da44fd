// A class of schedules, as a graph of steps. Each step acts on at most one
// object. The steps that modify an object form its *history*, and every other
// step on it has a *place* in that history. Two schedules are in one class if
// they have the same graph.
#ifndef IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_STEPGRAPH_H
#define IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_STEPGRAPH_H

#include "model/Conflict.h"
#include "policy/search/RunView.h"

namespace impact::search {

using format::Action;
using format::StepRecord;
using rt::Effect;

/// An index into StepGraph::Steps.
using StepIndex = uint32_t;
inline constexpr StepIndex NoStep = UINT32_MAX;
inline constexpr uint32_t NoObject = UINT32_MAX;

/// How a step came to be in the graph.
enum class Origin : uint8_t {
  /// A run took it unplanned, so it came last in its object's history.
  Default,
  /// The search has moved it ahead of another step.
  Moved,
  /// A moved step needs it, so it was moved along with that.
  Needed,
  /// The search has given it an older place, or another variant.
  Chosen,
};

struct Step : StepRecord {
  /// How many steps its thread has taken before.
  uint32_t Index;
  /// Numbers the objects of the graph.
  uint32_t Target;
  /// How many steps of the object's history come before it.
  uint32_t Place;
  /// Its thread's previous step, and StepRecord's `Cause` and `ResumedBy`.
  StepIndex Previous, Causer, Resumer;
  /// The object of the step that is glued to this one.
  uint32_t GluedTarget;
  /// For a moved step: the one that it was moved ahead of.
  format::StepName Overtaken;
  Effect How;
  Origin Why;
  /// Time must pass before it: it ends a sleep, or gives up a wait.
  bool TimesOut;
  /// Its object is an address.
  bool IsInMemory;

  bool has(uint16_t Flag) const { return (Flags & Flag) != 0; }
  format::StepName name() const { return {Thread, Index}; }
  bool writesAtomic() const {
    return How == Effect::Modifies && format::isAtomicAccess(What);
  }
};

/// Whether the counts of steps by lane include this one.
inline bool isAmong(const Step &Of, const Vector<uint32_t> &Counts) {
  return Of.Index < Counts[Of.Lane];
}

/// What a step does if it comes at some place.
struct Result {
  Effect How = Effect::None;
  bool TimesOut = false, IsBlocked = false;
};

struct GraphRules {
  format::MemoryModel Memory;
  /// In nanoseconds.
  uint64_t MaxDelay;
  /// See format::EnumerationSetup. All steps then modify one object.
  bool TriesEveryOrder;
  /// By context: the size of the aligned block that counts as a step's object,
  /// where that is more than the step touches. See Overlaps.h.
  const OwnedMap<uint8_t> *Blocks;
};

class StepGraph {
public:
  /// In the order in which the search has added them. That puts every step
  /// after those that it needs, but it need not be a schedule.
  OwnedVector<Step> Steps;
  /// Steps that would come next in their threads, but are not taken.
  OwnedVector<Step> Pending;
  /// By object.
  OwnedVector<Vector<StepIndex>> Histories;
  uint32_t Lanes = 0;
  GraphRules Rules{};
  /// See StepRecord::ClockStart.
  View<uint32_t> Clocks;

  void add(const Step &Added);
  /// The step of the history that comes just before this one.
  StepIndex sourceOf(const Step &Of) const {
    return Of.How == Effect::None || Of.Place == 0
               ? NoStep
               : Histories[Of.Target][Of.Place - 1];
  }
  /// `Moving` is one of this graph's steps, taken or pending.
  Result resultAt(const Step &Moving, uint32_t Place) const;
  /// The `Value` of a lock or a semaphore, if the step modifies it there.
  uint64_t valueAfter(const Step &Moving, uint32_t Place) const;
  /// Whether the engine's happens-before puts `Earlier` before `Later`. Only
  /// under the model c++ does it know more than the order within a thread.
  bool happensBefore(const Step &Earlier, const Step &Later) const;

  /// The graph of the steps that `Keep` selects, which must include all that
  /// they need. `NewIndex` gets their indices in it.
  StepGraph select(View<bool> Keep, Vector<StepIndex> &NewIndex) const;

private:
  bool findsExpected(const Step &Exchange, uint32_t Place) const;
  uint64_t tokensAt(uint32_t Semaphore, uint32_t Place) const;
  bool isAvailable(const Step &Taking, uint32_t Place) const;
};

/// Gives a step of one graph the indices of another.
Step renumbered(Step Of, const Vector<StepIndex> &NewIndex);

} // namespace impact::search

#endif

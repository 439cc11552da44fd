// What the runs so far have taught the search. Strategies only read it.
#ifndef IMPACT_RT_POLICY_SEARCH_KNOWLEDGE_H
#define IMPACT_RT_POLICY_SEARCH_KNOWLEDGE_H

#include "policy/search/ConflictPoints.h"
#include "policy/search/WeakReads.h"

namespace impact::search {

/// Questions about the program's source, which only the driver can answer.
class SourceIndex {
public:
  /// Adds the sites in the same function that use the same variable.
  virtual void listUsesOfSameVariable(uint64_t Site,
                                      Vector<uint64_t> &Uses) const = 0;
  /// Whether the search should prefer this context, as it does edited code.
  virtual bool inFocus(format::ContextKey Key) const = 0;

protected:
  ~SourceIndex() = default;
};

/// Two accesses that happens-before left unordered in some run.
struct PredictedRace {
  format::ContextKey Earlier, Later;
  uint64_t EarlierSite, LaterSite;
  /// Those of the run that predicted it. One that is not used has no `Times`.
  format::WeakRead WeakReads[MostWeakReads] = {};
};

class Knowledge {
public:
  /// `Source` may be null.
  explicit Knowledge(const SourceIndex *Source = nullptr) : Source(Source) {}

  /// Learns what is cheap enough to learn from every run. Returns whether the
  /// run predicted a new race.
  bool readSummary(const RunView &Done);
  bool hasNewRace(const RunView &Done) const;
  /// Learns from the run's trace, at a cost that grows with its length.
  void studyTrace(const RunView &Done);
  void addRacySite(uint64_t Site);
  /// Call this when SourceIndex::inFocus has new answers.
  void noteNewFocus() { ++FocusChanges; }

  const ConflictPoints &conflicts() const { return Conflicts; }
  /// Sorted. Plain accesses at these sites are to be scheduling points.
  View<uint64_t> racySites() const { return RacySites; }
  /// In order of discovery, each pair of contexts once, and none suppressed.
  View<PredictedRace> races() const { return Races; }
  /// Where the program was seen to exit without having joined all its threads.
  View<format::ContextKey> earlyExits() const { return EarlyExits; }
  /// Where other threads were seen to outlive its last destructor.
  View<format::ContextKey> terminations() const { return Terminations; }
  bool inFocus(format::ContextKey Key) const {
    return Source && Source->inFocus(Key);
  }
  /// Changes with ConflictPoints::changes, and with the focus.
  uint64_t revision() const { return Conflicts.changes() + FocusChanges; }
  /// A moving average of the scheduling points in a run.
  uint64_t typicalSteps() const { return TypicalSteps; }
  /// The most steps that a run has had, as the option fair_steps counts them.
  uint64_t longestRun() const { return LongestRun; }
  /// Whether plain accesses took most of the time of some run.
  bool isComputeBound() const { return IsComputeBound; }
  /// Whether every run has had so many scheduling points that most lay within
  /// time slices.
  bool isStressTest() const {
    constexpr uint64_t LeastSteps = 50000;
    return ShortestRun >= LeastSteps && ShortestRun != UINT64_MAX;
  }
  /// Whether some run had a sleep, a timeout or a timer; a condition wait.
  bool hasDeadlines() const { return HasDeadlines; }
  bool hasConditionWaits() const { return HasConditionWaits; }
  /// See format::RunSummary::HadWeakAtomic.
  bool hasWeakAtomics() const { return HasWeakAtomics; }

private:
  void addRacyVariable(uint64_t Site);
  void addReadersOfRacyWrites(const RunView &Done);

  const SourceIndex *Source;
  ConflictPoints Conflicts;
  OwnedVector<uint64_t> RacySites;
  OwnedVector<PredictedRace> Races;
  OwnedSet RacyPairs, RacyContexts;
  /// The sites whose variables addRacyVariable has dealt with.
  OwnedSet SitesOfRacyVariables;
  OwnedVector<format::ContextKey> EarlyExits, Terminations;
  uint64_t FocusChanges = 0, TypicalSteps = 0, LongestRun = 0;
  uint64_t ShortestRun = UINT64_MAX;
  bool IsComputeBound = false, HasDeadlines = false, HasConditionWaits = false;
  bool HasWeakAtomics = false;
};

} // namespace impact::search

#endif

// Limits the work on long traces to a fixed share of the work of the runs.
//
// Studying a trace costs more than making a run that skims. So each run pays
// for a part of its own length, and a long trace is studied only once the runs
// have paid for the one before. All of it is counted in steps and not in time,
// because a seed must repeat a search.
#ifndef IMPACT_RT_POLICY_SEARCH_STUDYBUDGET_H
#define IMPACT_RT_POLICY_SEARCH_STUDYBUDGET_H

#include "policy/search/RunView.h"

namespace impact::search {

/// A run of up to this many steps pays for all of its own trace.
inline constexpr uint64_t ShortRunSteps = 1 << 14;

constexpr bool isLong(const RunView &Done) {
  return Done.Steps > ShortRunSteps;
}

/// How many steps of a trace the run pays for.
constexpr uint64_t stepsPaidBy(const RunView &Done) {
  constexpr uint64_t StepsRunPerStepStudied = 64;
  return ShortRunSteps + Done.Steps / StepsRunPerStepStudied;
}

class StudyBudget {
public:
  /// Call this for every run.
  void earn(const RunView &Done) { Debt -= rt::min(Debt, stepsPaidBy(Done)); }
  /// Call this for every run that is studied.
  void spend(const RunView &Done) {
    Debt += Done.Steps;
    for (const format::Context &Each : Done.Contexts)
      Studied.insert(identityOf(Each));
  }

  bool isPaidUp() const { return Debt <= ShortRunSteps; }
  /// Code that no studied run has reached may never run again, so a run that
  /// reaches some may be studied on credit. The credit is for a few such runs.
  bool hasCreditFor(uint64_t Steps) const {
    constexpr uint64_t TracesOnCredit = 2;
    return Debt <= TracesOnCredit * Steps;
  }
  /// Whether the run has a context that no studied run had. Once this is false
  /// for a run, it stays so.
  bool hasNewContext(const RunView &Done) const {
    for (const format::Context &Each : Done.Contexts)
      if (!Studied.find(identityOf(Each)))
        return true;
    return false;
  }

private:
  /// A plain access comes into the trace only when it is known to be racy.
  static uint64_t identityOf(const format::Context &Each) {
    return Each.Key + (Each.Flags & format::Context::Racy);
  }

  uint64_t Debt = 0;
  OwnedSet Studied;
};

} // namespace impact::search

#endif

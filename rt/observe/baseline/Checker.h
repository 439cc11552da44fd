// The option baseline=: reports what the run does that a baseline lacks.
#ifndef IMPACT_RT_OBSERVE_BASELINE_CHECKER_H
#define IMPACT_RT_OBSERVE_BASELINE_CHECKER_H

#include "impact/baseline/Store.h"
#include "observe/Observer.h"
#include "observe/states/GlobalStates.h"

namespace impact::rt {

class BaselineChecker : public Observer {
public:
  Interest start();
  void end();
  void forked() { LastStatesLock.reset(); }

private:
  uint64_t printNewBehaviours() const;
  void checkState(uint64_t Hash, StateStep Step);

  /// Never freed, since threads may look at it while the process exits.
  baseline::File *Reference = nullptr;
  bool ComparesStates = false;

  SpinLock LastStatesLock;
  /// A ring of the steps to the latest states.
  Vector<StateStep> LastStates;
  uint64_t StatesSeen = 0, NewStates = 0;
};

} // namespace impact::rt

#endif

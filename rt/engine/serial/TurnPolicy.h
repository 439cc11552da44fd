// The order in which the tasks of another process of a server had the turn.
//
// Only the searched process has a trace for a replay to follow. The schedule of
// any other follows from the seed, but not if requests come at moments of their
// own. So such a process saves its turns among the run's inputs.
#ifndef IMPACT_RT_ENGINE_SERIAL_TURNPOLICY_H
#define IMPACT_RT_ENGINE_SERIAL_TURNPOLICY_H

#include "engine/serial/InputLog.h"
#include "policy/Policy.h"

namespace impact::rt {

/// In the searched process it does nothing.
class TurnPolicy final : public PolicyWrapper {
public:
  using PolicyWrapper::PolicyWrapper;

  Answer choose(const Choice &Open) override;
  void completed(const RunState &Run, Task &Who,
                 const Operation &Done) override;
  void leavePlan() override;

private:
  /// The saved turn that the replay has come to, or null.
  const Input *savedTurn(const RunState &Run) const;
  Answer resolveStall(const Choice &Open);

  /// The turn that is being recorded.
  Input *Latest = nullptr;
  /// How many events of the saved turn have been repeated, and how often time
  /// has passed since the last.
  uint32_t EventsRepeated = 0, StallsWaited = 0;
  bool HasDiverged = false;
};

} // namespace impact::rt

#endif

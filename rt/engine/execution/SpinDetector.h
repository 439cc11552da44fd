// Tells a task that waits in a loop from one that gets somewhere. A task spins
// if it comes to the same event again and again, while no task changes anything
// that another could see.
#ifndef IMPACT_RT_ENGINE_EXECUTION_SPINDETECTOR_H
#define IMPACT_RT_ENGINE_EXECUTION_SPINDETECTOR_H

#include "model/RunState.h"

namespace impact::rt {

class SpinDetector {
public:
  /// A correct program may well look twice. The third time, it is waiting.
  static constexpr uint16_t VisitsOfASpin = 3;

  void admit(const Task &Newcomer);
  /// The task has come to a scheduling point. Returns whether it spins.
  bool noteVisit(const RunState &Run, const Task &Who);

  /// How long every task that ran has only spun, in steps.
  uint64_t stepsWithoutProgress(const RunState &Run) const {
    return SpunAt == Run.Progress ? StepsSpun : 0;
  }
  /// Appends the contexts of the task's loop, as far as they are remembered.
  void listLoop(const RunState &Run, const Task &Who,
                Vector<ContextIndex> &Out) const;

private:
  struct Visit {
    /// A hash of the object.
    uint16_t Tag;
    uint16_t Count;
    ContextIndex Where;
    /// The run's progress then. Earlier visits do not count.
    uint64_t At;
  };
  struct History {
    static constexpr size_t Size = 32;
    Visit Visits[Size];
  };

  /// By row.
  OwnedVector<History> Histories;
  uint64_t StepsSpun = 0, SpunAt = 0;
};

} // namespace impact::rt

#endif

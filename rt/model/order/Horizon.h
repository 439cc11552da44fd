// The horizon is, for each slot, the latest epoch that happens before every
// live task. An access up to there can race with nothing any more.
#ifndef IMPACT_RT_MODEL_ORDER_HORIZON_H
#define IMPACT_RT_MODEL_ORDER_HORIZON_H

#include "model/TaskTable.h"

namespace impact::rt {

/// By slot. It may be out of date, which is safe: clocks only advance, and a
/// new task inherits its parent's.
extern Epoch Horizon[1U << SlotBits];

/// Brings the horizon up to date, unless this task has done so lately.
void refreshHorizon(Task &Self);

/// Whether that epoch is within the horizon.
IMPACT_INLINE bool isSettled(Slot Of, Epoch When) {
  return When <= loadRelaxed(Horizon[uint32_t(Of)]);
}

} // namespace impact::rt

#endif

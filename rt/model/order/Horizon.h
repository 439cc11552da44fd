// The horizon is, for each slot, the latest epoch that happens before every
// live task. An access up to there can race with nothing any more.
#ifndef IMPACT_RT_MODEL_ORDER_HORIZON_H
#define IMPACT_RT_MODEL_ORDER_HORIZON_H

#include "model/TaskTable.h"

namespace impact::rt {

/// By slot. It lags, which is safe: threads only learn more, and new ones
/// inherit what their parents know.
extern Epoch Horizon[1U << SlotBits];

/// Brings it up to date, unless this thread has done so lately.
void refreshHorizon(Task &Self);

IMPACT_INLINE bool isSettled(Slot Of, Epoch When) {
  return When <= loadRelaxed(Horizon[uint32_t(Of)]);
}

} // namespace impact::rt

#endif

// What every thread has come after can race with nothing any more.
#ifndef IMPACT_RT_MODEL_ORDER_HORIZON_H
#define IMPACT_RT_MODEL_ORDER_HORIZON_H

#include "model/Thread.h"

namespace impact::rt {

/// By slot. It lags, which is safe: threads only learn more, and new ones
/// inherit what their parents know.
extern Epoch Horizon[1U << SlotBits];

/// Brings it up to date, unless this thread has done so lately.
void refreshHorizon(const Thread &Self);

IMPACT_INLINE bool isSettled(Slot Of, Epoch When) {
  return When <= loadRelaxed(Horizon[uint32_t(Of)]);
}

} // namespace impact::rt

#endif

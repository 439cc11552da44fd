// Order that the clocks miss, because it arises inside the C++ libraries.
#ifndef IMPACT_RT_OBSERVE_DETECT_HIDDENORDER_H
#define IMPACT_RT_OBSERVE_DETECT_HIDDENORDER_H

#include "model/Contexts.h"

namespace impact::rt {

/// Whether the context lies inside the release of a reference that the C++
/// library counts out of sight.
bool dropsHiddenReference(ContextIndex Where);

} // namespace impact::rt

#endif

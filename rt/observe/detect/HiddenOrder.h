// Order that the clocks are known to miss, so that it explains a seeming race.
#ifndef IMPACT_RT_OBSERVE_DETECT_HIDDENORDER_H
#define IMPACT_RT_OBSERVE_DETECT_HIDDENORDER_H

#include "model/Contexts.h"
#include "model/SyncObjects.h"

namespace impact::rt {

/// A signal handler has interrupted the runtime, so it runs without events.
/// `Senders` has what was done before signals were sent; it may be null.
void noteUnseenHandler(SyncObject *Senders);

/// Whether hidden order may put that epoch before an access at `Later`.
bool mayBeOrderedUnseen(Slot Of, Epoch When, ContextIndex Later);

/// Whether the context lies inside the release of a reference that the C++
/// library counts out of sight.
bool dropsHiddenReference(ContextIndex Where);

} // namespace impact::rt

#endif

// The names from impact/format/Event.h that all of the runtime uses.
#ifndef IMPACT_RT_MODEL_EVENTORIGIN_H
#define IMPACT_RT_MODEL_EVENTORIGIN_H

#include "impact/format/Event.h"

namespace impact::rt {

using format::Action;
using format::ContextIndex;
using format::ContextKey;
using format::Event;
using format::ThreadIndex;

/// Who did an event, and where: enough to name it in a report or a behaviour.
struct EventOrigin {
  ThreadIndex Thread;
  /// 0 if there is no such event.
  ContextIndex Where;
};

} // namespace impact::rt

#endif

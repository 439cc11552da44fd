// Lists in the evidence each behaviour that the run shows, once.
#ifndef IMPACT_RT_BEHAVIOURS_BEHAVIOURS_H
#define IMPACT_RT_BEHAVIOURS_BEHAVIOURS_H

#include "core/Observer.h"

namespace impact::rt {

extern bool RecordsBehaviours;
extern const Observer BehaviourRecorder;

/// The shadow memory calls these. `Writer.Where` is 0 for an initial value.
void noteReadsFrom(Thread &Self, ContextIndex Read, Actor Writer);
void noteSharedAccess(Thread &Self, ContextIndex Access);

} // namespace impact::rt

#endif

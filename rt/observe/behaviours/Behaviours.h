// Lists in the evidence each behaviour that the run shows, once.
#ifndef IMPACT_RT_OBSERVE_BEHAVIOURS_BEHAVIOURS_H
#define IMPACT_RT_OBSERVE_BEHAVIOURS_BEHAVIOURS_H

#include "observe/Observer.h"

namespace impact::rt {

extern const Observer BehaviourRecorder;

/// followWriters calls these. `Source.Where` is 0 for an initial value.
void noteReadsFrom(Thread &Self, ContextIndex Read, Actor Source);
void noteSharedAccess(Thread &Self, ContextIndex Access);

} // namespace impact::rt

#endif

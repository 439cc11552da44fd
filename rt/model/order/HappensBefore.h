// Keeps the vector clocks: which events order which, by the rules of C11.
#ifndef IMPACT_RT_MODEL_ORDER_HAPPENSBEFORE_H
#define IMPACT_RT_MODEL_ORDER_HAPPENSBEFORE_H

#include "model/Operation.h"
#include "model/Thread.h"

namespace impact::rt {

/// Whether anything needs the clocks.
extern bool TracksOrder;

void startOrder();
/// Whether to follow also what relaxed atomics would have ordered.
void trackRelaxedOrder(bool On);

/// `Parent` is null for the main thread and for an adopted one.
void inheritOrder(Thread &Newcomer, Thread *Parent);

/// The two halves of an event; its access to memory, if any, lies between. The
/// caller holds the object's guard, or the object itself if it is a lock.
void acquireOrder(Thread &Self, const Operation &Done);
void releaseOrder(Thread &Self, const Operation &Done);

/// A write and a read of one atomic, at least one of them relaxed.
struct RelaxedLink {
  ContextIndex Write, Read;
};
/// The link that would order that epoch before now, were it release and
/// acquire; null if there is none.
const RelaxedLink *findRelaxedLink(const Thread &Self, Slot Of, Epoch When);

} // namespace impact::rt

#endif

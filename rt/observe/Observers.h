// Calls the observers whose options are on.
#ifndef IMPACT_RT_OBSERVE_OBSERVERS_H
#define IMPACT_RT_OBSERVE_OBSERVERS_H

#include "observe/Observer.h"

namespace impact::rt {

struct ObserverCalls {
  Vector<void (*)(Thread &, const Operation &)> Before;
  Vector<void (*)(Thread &, Operation &)> After;

  bool empty() const { return Before.empty() && After.empty(); }
};

/// For scheduling points, and for all other events.
extern ObserverCalls AtPoints, Elsewhere;

void startObservers();
/// Asks an observer again, one that has only Start, Before and After.
void setObserving(const Observer &Subscriber);
void endObservers();
void tellObserversOfFork();
void tellObserversOfReuse(uintptr_t Start, size_t Size);

} // namespace impact::rt

#endif

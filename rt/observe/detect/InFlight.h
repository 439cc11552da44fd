// Witnesses data races: two threads that stand before conflicting accesses at
// the same moment. This is AtomRace (Letko, Vojnar and Krena, 2008); it needs
// no model of synchronisation, so it cannot be wrong about one.
#ifndef IMPACT_RT_OBSERVE_DETECT_INFLIGHT_H
#define IMPACT_RT_OBSERVE_DETECT_INFLIGHT_H

#include "observe/Observer.h"

namespace impact::rt {

extern const Observer InFlightDetector;

} // namespace impact::rt

#endif

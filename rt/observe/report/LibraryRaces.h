// Recognises known races inside the C++ libraries, in calls that the user
// may let threads make concurrently. The user cannot fix them, so they
// are not reported.
#ifndef IMPACT_RT_OBSERVE_REPORT_LIBRARYRACES_H
#define IMPACT_RT_OBSERVE_REPORT_LIBRARYRACES_H

#include "impact/format/Evidence.h"
#include "model/SyncObjects.h"
#include "platform/Vector.h"

namespace impact::rt {

bool isLibraryRace(const Vector<EventOrigin> &Parties, uintptr_t Object);

/// Boost.Fiber wakes another thread's scheduler after it has handed that a
/// fiber. By then the thread may have ended, and destroyed its scheduler.
bool isLibraryTeardown(format::FindingKind Kind,
                       const Vector<EventOrigin> &Parties);

} // namespace impact::rt

#endif

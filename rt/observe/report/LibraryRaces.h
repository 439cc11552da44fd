// Recognises known races inside the C++ libraries' headers, in calls that the
// standard lets threads make concurrently. The user cannot fix them, so they
// are not reported.
#ifndef IMPACT_RT_OBSERVE_REPORT_LIBRARYRACES_H
#define IMPACT_RT_OBSERVE_REPORT_LIBRARYRACES_H

#include "model/SyncObjects.h"
#include "platform/Vector.h"

namespace impact::rt {

bool isLibraryRace(const Vector<EventOrigin> &Parties, uintptr_t Object);

} // namespace impact::rt

#endif

// Races of the C++ libraries' headers with themselves, in calls that the
// standard lets threads make at once. No user can mend them.
#ifndef IMPACT_RT_OBSERVE_REPORT_LIBRARYRACES_H
#define IMPACT_RT_OBSERVE_REPORT_LIBRARYRACES_H

#include "model/SyncObjects.h"
#include "platform/Vector.h"

namespace impact::rt {

bool isLibraryRace(const Vector<EventOrigin> &Parties, uintptr_t Object);

} // namespace impact::rt

#endif

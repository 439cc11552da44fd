// What other interceptors need of timer descriptors.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_TIMERDESCRIPTORS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_TIMERDESCRIPTORS_H

#include "entry/interceptors/OpenFiles.h"

namespace impact::rt {

/// Whether the descriptor is a timer that this process runs in virtual time.
bool isVirtualTimer(int Descriptor);
/// Call it before the descriptors are closed. A virtual timer goes on under
/// another of its descriptors, or ends.
void moveTimersFrom(DescriptorRange Closing);

} // namespace impact::rt

#endif

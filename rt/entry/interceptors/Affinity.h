// Threads that take turns pass the turn fastest on one processor. The program
// is still told of all that it had, since it sizes its pools by them.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_AFFINITY_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_AFFINITY_H

#include <cstddef>

namespace impact::rt {

void pinToOneProcessor();
void unpin();
/// Corrects a mask that the kernel has just reported.
void hidePinning(void *Mask, size_t Size);

} // namespace impact::rt

#endif

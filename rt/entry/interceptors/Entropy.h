// In serial mode the program's random numbers come from the seed.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_ENTROPY_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_ENTROPY_H

#include <cstddef>

namespace impact::rt {

/// Returns false, having done nothing, if the real source is to be used.
bool fillFromSeed(void *Buffer, size_t Size);

} // namespace impact::rt

#endif

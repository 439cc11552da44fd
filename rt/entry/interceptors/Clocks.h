// The clocks as the program sees them, which the engine may make virtual.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_CLOCKS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_CLOCKS_H

#include <cstdint>
#include <ctime>

namespace impact::rt {

/// If the clock is a virtual one of processor time, the time that it shows.
const uint64_t *processorClock(clockid_t Clock);
/// Does the work of the rdtsc instruction.
uint64_t readCycles();

} // namespace impact::rt

#endif

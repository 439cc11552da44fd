// Puts a function in the place of `rdtsc` and `rdtscp`, which no interceptor
// sees. Making them trap would be simpler, but the trap passes to every thread
// and child process, and kills those that block signals or that exec.
#ifndef IMPACT_RT_PLATFORM_X86_CYCLECOUNTER_H
#define IMPACT_RT_PLATFORM_X86_CYCLECOUNTER_H

#include <cstdint>

namespace impact::rt {

/// Rewrites the code that is loaded, but for the system's own libraries. Call
/// it once, while no other thread runs. A module that cannot be rewritten
/// safely keeps the processor's counter.
void redirectCycleCounter(uint64_t (*Read)());

uint64_t realCycles();

} // namespace impact::rt

#endif

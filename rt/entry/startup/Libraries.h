// Prepares the uninstrumented libraries that are loaded at the start. Call
// these while there is one thread.
#ifndef IMPACT_RT_ENTRY_STARTUP_LIBRARIES_H
#define IMPACT_RT_ENTRY_STARTUP_LIBRARIES_H

namespace impact::rt {

/// Tells the race detector of each call from instrumented code into an opaque
/// library. See observe/detect/OpaqueLibraries.h.
void watchOpaqueLibraries();

/// Makes a scheduling point of each `pause` instruction in a library that never
/// yields. A thread that spins there would otherwise lose the turn.
void yieldAtPauses();

} // namespace impact::rt

#endif

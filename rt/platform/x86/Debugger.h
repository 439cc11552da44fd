// Stops a debugger at a finding, first waiting for one if none is attached.
#ifndef IMPACT_RT_PLATFORM_X86_DEBUGGER_H
#define IMPACT_RT_PLATFORM_X86_DEBUGGER_H

#include "platform/Compiler.h"

#include "platform/Compiler.h"

#pragma GCC visibility push(hidden)
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" const char impactCodeStart[], impactCodeEnd[];
#pragma GCC visibility pop

namespace impact::rt {

/// Whether the address lies in the runtime's own code. Inline functions that
/// were not inlined do not count.
IMPACT_INLINE bool isRuntimeCode(uintptr_t Address) {
  return Address >= addressOf(impactCodeStart) &&
         Address < addressOf(impactCodeEnd);
}

/// Loads what trapAtAccess() needs, while there is one thread.
void startDebugging();
void trapHere();
/// Traps when the running hook has returned, so that the debugger's innermost
/// frame is the program's. Traps here if that cannot be arranged.
void trapAtAccess();

} // namespace impact::rt

#endif

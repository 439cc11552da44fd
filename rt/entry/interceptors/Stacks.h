// Switches of stack that the program does not announce.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_STACKS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_STACKS_H

namespace impact::rt {

/// Intercepts Boost.Context, if it is loaded as a shared library. Call it while
/// there is one thread.
void watchBoostContext();

} // namespace impact::rt

#endif

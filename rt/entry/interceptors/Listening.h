// What a server needs under a driver that runs a client: the driver must learn
// when it listens, and it must be able to listen again in the next run,
// although the driver has killed it in this one.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_LISTENING_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_LISTENING_H

#include "platform/FunctionRef.h"

namespace impact::rt {

/// `Real` is the real bind. Returns its result.
int bindForClient(int Socket, FunctionRef<int()> Real);
/// For the result of the real listen, which it returns.
int noteListening(int Result);

} // namespace impact::rt

#endif

// The program's side of the protocol in format/Channel.h.
#ifndef IMPACT_RT_ENTRY_STARTUP_FORKSERVER_H
#define IMPACT_RT_ENTRY_STARTUP_FORKSERVER_H

namespace impact::rt {

/// Returns only in a child, once for each run.
void serveRuns(int Socket);

} // namespace impact::rt

#endif

// Brings the runtime up in two steps. Before any constructor it finds the C
// library and the driver. Once the site tables are in, the run starts: that is
// where a fork server forks.
#ifndef IMPACT_RT_ENTRY_STARTUP_STARTUP_H
#define IMPACT_RT_ENTRY_STARTUP_STARTUP_H

namespace impact::rt {

/// Does nothing the second time.
void startRun();

} // namespace impact::rt

#endif

// Starts the runtime in two steps. Before any constructor runs, it finds the C
// library and the driver. Once the site tables are registered, the run starts.
// A fork server forks in the second step.
#ifndef IMPACT_RT_ENTRY_STARTUP_STARTUP_H
#define IMPACT_RT_ENTRY_STARTUP_STARTUP_H

namespace impact::rt {

/// Does nothing the second time.
void startRun();

} // namespace impact::rt

#endif

// How far start-up has come, and what it has learned. Only start-up uses it.
#ifndef IMPACT_RT_ENTRY_STARTUP_STARTUPSTATE_H
#define IMPACT_RT_ENTRY_STARTUP_STARTUPSTATE_H

#include "impact/format/Channel.h"
#include "platform/Vector.h"

namespace impact::rt {

struct StartupState {
  enum class Stage : uint8_t { Unprepared, Prepared, Started };
  Stage Reached;

  /// See Channel.h.
  format::ChannelMemory Channel;

  /// The driver asks for a fork server, which listens on `Socket`.
  bool ServesRuns;
  int Socket;
  /// The process of the run that the fork server is waiting for, or 0.
  long CurrentRun;
  /// See EarlyLocks.h.
  Vector<int *> EarlyOwners;
};

extern StartupState Startup;

} // namespace impact::rt

#endif

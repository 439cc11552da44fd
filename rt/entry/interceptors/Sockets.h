// What other interceptors need of sockets.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_SOCKETS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_SOCKETS_H

#include "model/Operation.h"

#include <sys/socket.h>

namespace impact::rt {

/// An option at the level SOL_SOCKET; 0 if the descriptor is no socket.
int socketOption(int Socket, int Name);
/// When a Send or Receive that begins now times out, in virtual time.
uint64_t socketDeadline(int Socket, Action What);
/// Notes that the program sends or connects to this address, which may be null.
void notePeer(const sockaddr *Peer, socklen_t Size);
/// For a replay: a socket that is never connected, in place of one that was.
int openStandInSocket(int Domain, int Type);
/// Makes TCP send at once what it has held back. Nagle's delay takes real time,
/// during which a virtual timeout would expire.
void flushTcp(int Descriptor);

} // namespace impact::rt

#endif

// Finds out whether a socket's peer is in this process. If it is not, it
// answers in real time, and the engine must allow for that.
#include "engine/Modes.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"

#include <cstring>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/un.h>

namespace impact::rt {
namespace {

/// A number for the address's port or path; 0 if the address is on another
/// host.
uint64_t localName(const sockaddr *Address, socklen_t Size) {
  if (Address->sa_family == AF_INET) {
    const auto &Inet = *reinterpret_cast<const sockaddr_in *>(Address);
    uint32_t Network = ntohl(Inet.sin_addr.s_addr) >> IN_CLASSA_NSHIFT;
    return Network == IN_LOOPBACKNET || Network == 0 ? Inet.sin_port + 1 : 0;
  }
  if (Address->sa_family == AF_INET6) {
    const auto &Inet = *reinterpret_cast<const sockaddr_in6 *>(Address);
    return IN6_IS_ADDR_LOOPBACK(&Inet.sin6_addr) ||
                   IN6_IS_ADDR_UNSPECIFIED(&Inet.sin6_addr)
               ? Inet.sin6_port + 1
               : 0;
  }
  const char *Path = reinterpret_cast<const sockaddr_un *>(Address)->sun_path;
  size_t Length = Size - min<size_t>(Size, offsetof(sockaddr_un, sun_path));
  return format::hashBytes(Path,
                           Length && *Path ? strnlen(Path, Length) : Length) |
         1;
}

void noteOwnAddress(int Socket) {
  Task *Self = isSerial() ? enterRuntime() : nullptr;
  sockaddr_storage Address{};
  socklen_t Size = sizeof Address;
  if (!Self || systemCall(SYS_getsockname, Socket, &Address, &Size) != 0)
    return;
  BusyScope Busy(*Self);
  if (uint64_t Name = localName(reinterpret_cast<sockaddr *>(&Address), Size))
    ThisProcess.OwnAddresses.insert(Name);
}

bool isOwnAddress(const sockaddr *Address, socklen_t Size) {
  uint64_t Name = localName(Address, Size);
  return Name && ThisProcess.OwnAddresses.find(Name);
}

/// A connection with both ends in the process can be part of a deadlock.
void noteConnection(int Socket) {
  sockaddr_storage Storage{};
  auto *Peer = reinterpret_cast<sockaddr *>(&Storage);
  socklen_t Size = sizeof Storage;
  if (!isSerial() || systemCall(SYS_getpeername, Socket, Peer, &Size) != 0)
    return;
  if (!isOwnAddress(Peer, Size))
    Engines.Serial.outside().noteRemotePeer();
  else if (DescriptorState *State = findDescriptor(Socket))
    State->Peers = Reach::Inside;
}

} // namespace

void notePeer(const sockaddr *Peer, socklen_t Size) {
  if (isSerial() && Peer && Size >= sizeof Peer->sa_family &&
      !isOwnAddress(Peer, Size))
    Engines.Serial.outside().noteRemotePeer();
}

int noteAccepted(int Socket) {
  noteConnection(noteDescriptor(Socket, Reach::Socket));
  return Socket;
}

void flushTcp(int Descriptor) {
  int IsEager = 1;
  socklen_t Size = sizeof IsEager;
  if (isSerial() && Descriptor > 2)
    systemCall(SYS_getsockopt, Descriptor, IPPROTO_TCP, TCP_NODELAY, &IsEager,
               &Size);
  for (int Setting = 1; !IsEager && Setting >= 0; --Setting)
    systemCall(SYS_setsockopt, Descriptor, IPPROTO_TCP, TCP_NODELAY, &Setting,
               Size);
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(int, socket, int Domain, int Type, int Protocol) {
  return noteDescriptor(REAL(socket)(Domain, Type, Protocol), Reach::Socket);
}

IMPACT_INTERCEPTOR(int, bind, int Socket, const sockaddr *Address,
                   socklen_t Size) {
  int Result = REAL(bind)(Socket, Address, Size);
  noteOwnAddress(Socket);
  return Result;
}

IMPACT_INTERCEPTOR(int, listen, int Socket, int Backlog) {
  if (Task *Self = enterRuntime())
    announceSend(*Self, Socket);
  int Result = REAL(listen)(Socket, Backlog);
  noteOwnAddress(Socket);
  return Result;
}

// This needs no wait, since the kernel completes a local connection before the
// listener accepts it.
IMPACT_INTERCEPTOR(int, connect, int Socket, const sockaddr *Peer,
                   socklen_t Size) {
  if (Task *Self = enterRuntime()) {
    announceSend(*Self, Socket);
    notePeer(Peer, Size);
  }
  int Result = REAL(connect)(Socket, Peer, Size);
  noteOwnAddress(Socket);
  noteConnection(Socket);
  return Result;
}

IMPACT_INTERCEPTOR(int, shutdown, int Socket, int How) {
  if (Task *Self = enterRuntime())
    announceSend(*Self, Socket);
  return REAL(shutdown)(Socket, How);
}

// Connecting sockets. It finds out whether a socket's peer is in this process.
// If it is not, it answers in real time, and the engine must allow for that.
#include "entry/interceptors/Sockets.h"

#include "engine/Modes.h"
#include "entry/interceptors/BlockingCall.h"
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Listening.h"

#include <cstring>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/un.h>

namespace impact::rt {
namespace {

constexpr OpenFile NetworkSocket{.Peers = Reach::Either,
                                 .IsNetworkSocket = true};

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

void noteRemotePeer() {
  noteOutsideInput();
  // A replay waits for no peer.
  if (!Inputs.repeatsCalls())
    Engines.Serial.outside().noteRemotePeer();
}

/// A connection with both ends in the process can be part of a deadlock.
void noteConnection(int Socket) {
  sockaddr_storage Storage{};
  auto *Peer = reinterpret_cast<sockaddr *>(&Storage);
  socklen_t Size = sizeof Storage;
  if (!isSerial() || systemCall(SYS_getpeername, Socket, Peer, &Size) != 0)
    return;
  // Most Unix clients have no address, but the kernel knows their process.
  ucred Owner{};
  socklen_t OwnerSize = sizeof Owner;
  systemCall(SYS_getsockopt, Socket, SOL_SOCKET, SO_PEERCRED, &Owner,
             &OwnerSize);
  if (Owner.pid != 0 ? Owner.pid == systemCall(SYS_getpid)
                     : isOwnAddress(Peer, Size))
    updateFile(Socket, [](OpenFile &File) { File.Peers = Reach::Inside; });
  else
    noteRemotePeer();
}

/// What noteConnection() has found.
void describeConnection(InputData &Data, int Socket) {
  bool IsInside = recordedFile(Socket).Peers == Reach::Inside;
  Data.value(IsInside);
  if (Data.saved() && IsInside)
    updateFile(Socket, [](OpenFile &File) { File.Peers = Reach::Inside; });
}

/// accept has no form that does not block. It blocks only on a socket that
/// listens and that poll() calls empty.
bool acceptWouldBlock(int Socket, int Flags) {
  return !isReady(Socket, POLLIN) && socketOption(Socket, SO_ACCEPTCONN) &&
         (Flags & ~(SOCK_NONBLOCK | SOCK_CLOEXEC)) == 0;
}

/// connect has no form that does not block either, so this changes the socket's
/// flags for a moment. Nobody else can have a use for a socket that is not yet
/// connected.
long attemptConnection(int Socket, FunctionRef<int()> Real) {
  long Flags = systemCall(SYS_fcntl, Socket, F_GETFL);
  systemCall(SYS_fcntl, Socket, F_SETFL, Flags | O_NONBLOCK);
  long Result = asKernelResult(Real());
  systemCall(SYS_fcntl, Socket, F_SETFL, Flags);
  return Result;
}

} // namespace

int socketOption(int Socket, int Name) {
  int Value = 0;
  socklen_t Size = sizeof Value;
  systemCall(SYS_getsockopt, Socket, SOL_SOCKET, Name, &Value, &Size);
  return Value;
}

uint64_t socketDeadline(int Socket, Action What) {
  timeval Limit{};
  socklen_t Size = sizeof Limit;
  systemCall(SYS_getsockopt, Socket, SOL_SOCKET,
             What == Action::Receive ? SO_RCVTIMEO : SO_SNDTIMEO, &Limit,
             &Size);
  timespec Wide = widen(Limit);
  return asNanoseconds(Wide) > 0 ? virtualTimeAfter(&Wide) : Never;
}

void notePeer(const sockaddr *Peer, socklen_t Size) {
  if (isSerial() && Peer && Size >= sizeof Peer->sa_family &&
      !isOwnAddress(Peer, Size))
    noteRemotePeer();
}

int openStandInSocket(int Domain, int Type) {
  return noteNewFile(static_cast<int>(systemCall(SYS_socket, Domain, Type, 0)),
                     NetworkSocket);
}

void flushTcp(int Descriptor) {
  int IsEager = 1;
  socklen_t Size = sizeof IsEager;
  if (isSerial() && recordedFile(Descriptor).Kind == FileKind::Socket)
    systemCall(SYS_getsockopt, Descriptor, IPPROTO_TCP, TCP_NODELAY, &IsEager,
               &Size);
  for (int Setting = 1; !IsEager && Setting >= 0; --Setting)
    systemCall(SYS_setsockopt, Descriptor, IPPROTO_TCP, TCP_NODELAY, &Setting,
               Size);
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(int, socket, int Domain, int Type, int Protocol) {
  return noteNewFile(REAL(socket)(Domain, Type, Protocol), NetworkSocket);
}

IMPACT_INTERCEPTOR(int, bind, int Socket, const sockaddr *Address,
                   socklen_t Size) {
  auto Real = [&] {
    return bindForClient(Socket,
                         [&] { return REAL(bind)(Socket, Address, Size); });
  };
  int Result =
      askOutside(InputKind::SocketChange, Socket, Real, [&](InputData &Data) {
        // The program may go on to change the mode of the socket's file.
        if (Data.saved() && Data.Result == 0 && Address->sa_family == AF_UNIX)
          Real();
      });
  noteOwnAddress(Socket);
  return Result;
}

IMPACT_INTERCEPTOR(int, listen, int Socket, int Backlog) {
  if (Task *Self = enterRuntime())
    announceSend(*Self, Socket);
  int Result = askOutside(InputKind::SocketChange, Socket, [&] {
    return noteListening(REAL(listen)(Socket, Backlog));
  });
  noteOwnAddress(Socket);
  return Result;
}

// The kernel completes a local connection before the listener accepts it. Only
// a full backlog makes it wait, and only a Unix socket can be tried for that.
IMPACT_INTERCEPTOR(int, connect, int Socket, const sockaddr *Peer,
                   socklen_t Size) {
  auto Real = [&] { return REAL(connect)(Socket, Peer, Size); };
  Task *Self = Socket >= 0 ? enterRuntime() : nullptr;
  if (!Self)
    return Real();
  bool IsUnix = isSerial() && socketOption(Socket, SO_DOMAIN) == AF_UNIX;
  BlockingCall Call(*Self, Action::Send, Socket);
  auto Live = [&] {
    long Result = Call.make(IsUnix, Real, [&](BlockingCall &) {
      return Call.attempt(
          [&](int Own) { return attemptConnection(Own, Real); });
    });
    if (Result == 0 || errno == EINPROGRESS || errno == EINTR) {
      notePeer(Peer, Size);
      noteOwnAddress(Socket);
      noteConnection(Socket);
    } else if (errno != EFAULT && isSerial() && Peer &&
               !isOwnAddress(Peer, Size)) {
      noteOutsideInput();
    }
    return Result;
  };
  return Call.makeOrReplay(
      InputKind::Connect, true, Live,
      [&](InputData &Data) { describeConnection(Data, Socket); });
}

IMPACT_INTERCEPTOR(int, accept4, int Socket, sockaddr *Peer,
                   socklen_t *PeerSize, int Flags) {
  auto Real = [&](int On) { return REAL(accept4)(On, Peer, PeerSize, Flags); };
  Task *Self = Socket >= 0 ? enterRuntime() : nullptr;
  if (!Self)
    return noteNewFile(Real(Socket), NetworkSocket);
  socklen_t Room = capacityOf(Peer, PeerSize);
  BlockingCall Call(*Self, Action::Receive, Socket);
  auto Attempt = [&](int On) {
    return acceptWouldBlock(On, Flags) ? -EAGAIN : asKernelResult(Real(On));
  };
  auto Live = [&] {
    int Accepted = Call.make(
        true, [&] { return Real(Socket); },
        [&](BlockingCall &) { return Call.attempt(Attempt); });
    if (Accepted >= 0)
      noteConnection(noteNewFile(Accepted, NetworkSocket));
    return Accepted;
  };
  return Call.makeOrReplay(InputKind::Accept, true, Live, [&](InputData &Data) {
    if (Data.Result < 0)
      return;
    if (Data.saved())
      Data.Result = openStandInSocket(socketOption(Socket, SO_DOMAIN),
                                      socketOption(Socket, SO_TYPE) | Flags);
    Data.filled(Peer, PeerSize, Room);
    describeConnection(Data, static_cast<int>(Data.Result));
  });
}

IMPACT_REPLACEMENT(int, accept, int Socket, sockaddr *Peer,
                   socklen_t *PeerSize) {
  return impact_accept4(Socket, Peer, PeerSize, 0);
}

IMPACT_INTERCEPTOR(int, shutdown, int Socket, int How) {
  if (Task *Self = enterRuntime())
    announceSend(*Self, Socket);
  auto Real = [&] { return REAL(shutdown)(Socket, How); };
  return recordedFile(Socket).IsNetworkSocket
             ? askOutside(InputKind::SocketChange, Socket, Real)
             : Real();
}

IMPACT_SYSTEM_CALL_ALIAS(socket);
IMPACT_SYSTEM_CALL_ALIAS(bind);
IMPACT_SYSTEM_CALL_ALIAS(listen);
IMPACT_SYSTEM_CALL_ALIAS(connect);
IMPACT_SYSTEM_CALL_ALIAS(accept);
IMPACT_SYSTEM_CALL_ALIAS(accept4);
IMPACT_SYSTEM_CALL_ALIAS(shutdown);

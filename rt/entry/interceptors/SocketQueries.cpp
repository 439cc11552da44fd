// Options, addresses and names of sockets. These calls make no event, and are
// intercepted only because a replay's sockets are not connected.
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/OutsideCall.h"

#include <cstdlib>
#include <cstring>
#include <netdb.h>
#include <sys/ioctl.h>

using namespace impact::rt;

/// `Real` fills a buffer whose size goes in and out by a pointer.
static int querySocket(int Socket, void *Buffer, socklen_t *Size,
                       FunctionRef<long()> Real) {
  if (!Inputs.isOn() || !recordedFile(Socket).IsNetworkSocket)
    return Real();
  socklen_t Room = capacityOf(Buffer, Size);
  return askOutside(InputKind::SocketQuery, Socket, Real, [&](InputData &Data) {
    if (Data.Result == 0)
      Data.filled(Buffer, Size, Room);
  });
}

IMPACT_INTERCEPTOR(int, getsockname, int Socket, sockaddr *Address,
                   socklen_t *Size) {
  return querySocket(Socket, Address, Size,
                     [&] { return REAL(getsockname)(Socket, Address, Size); });
}

IMPACT_INTERCEPTOR(int, getpeername, int Socket, sockaddr *Address,
                   socklen_t *Size) {
  return querySocket(Socket, Address, Size,
                     [&] { return REAL(getpeername)(Socket, Address, Size); });
}

IMPACT_INTERCEPTOR(int, getsockopt, int Socket, int Level, int Name,
                   void *Value, socklen_t *Size) {
  return querySocket(Socket, Value, Size, [&] {
    return REAL(getsockopt)(Socket, Level, Name, Value, Size);
  });
}

IMPACT_INTERCEPTOR(int, setsockopt, int Socket, int Level, int Name,
                   const void *Value, socklen_t Size) {
  auto Real = [&] {
    return REAL(setsockopt)(Socket, Level, Name, Value, Size);
  };
  if (!recordedFile(Socket).IsNetworkSocket)
    return Real();
  return askOutside(InputKind::SocketChange, Socket, Real,
                    [&](InputData &Data) {
                      // A call that has a timeout is no part of a deadlock.
                      if (Data.saved() && Level == SOL_SOCKET &&
                          (Name == SO_RCVTIMEO || Name == SO_SNDTIMEO))
                        Real();
                    });
}

IMPACT_INTERCEPTOR(int, ioctl, int Descriptor, unsigned long Request,
                   void *Argument) {
  auto Real = [&] { return REAL(ioctl)(Descriptor, Request, Argument); };
  bool CountsBytes = Request == FIONREAD || Request == TIOCOUTQ;
  if (!CountsBytes || !Inputs.isOn() || !enterRuntime() ||
      !leadsOutside(examineFile(Descriptor), Action::Receive))
    return Real();
  return askOutside(InputKind::SocketQuery, Descriptor, Real,
                    [&](InputData &Data) {
                      if (Data.Result == 0)
                        Data.bytes(Argument, sizeof(int));
                    });
}

/// A replay builds the list as glibc does, so that freeaddrinfo can free it.
static void describeAddresses(InputData &Data, addrinfo **Link) {
  for (;; Link = &(*Link)->ai_next) {
    struct {
      int Flags, Family, Type, Protocol;
      /// 0 at the end of the list.
      socklen_t AddressSize;
      /// With its NUL; 0 if there is none.
      uint32_t NameSize;
    } Fields{};
    if (const addrinfo *Real = Data.saved() ? nullptr : *Link)
      Fields = {Real->ai_flags,
                Real->ai_family,
                Real->ai_socktype,
                Real->ai_protocol,
                Real->ai_addrlen,
                Real->ai_canonname ? uint32_t(strlen(Real->ai_canonname) + 1)
                                   : 0};
    Data.value(Fields);
    if (Data.saved())
      *Link = Fields.AddressSize == 0
                  ? nullptr
                  : static_cast<addrinfo *>(
                        calloc(1, sizeof(addrinfo) + Fields.AddressSize));
    addrinfo *Entry = *Link;
    if (!Entry)
      return;
    if (Data.saved())
      *Entry = {Fields.Flags,
                Fields.Family,
                Fields.Type,
                Fields.Protocol,
                Fields.AddressSize,
                reinterpret_cast<sockaddr *>(Entry + 1),
                Fields.NameSize ? static_cast<char *>(
                                      calloc(1, size_t{Fields.NameSize} + 1))
                                : nullptr};
    Data.bytes(Entry->ai_addr, Fields.AddressSize);
    Data.bytes(Entry->ai_canonname, Fields.NameSize);
  }
}

IMPACT_INTERCEPTOR(int, getaddrinfo, const char *Host, const char *Service,
                   const addrinfo *Hints, addrinfo **List) {
  Task *Self = Inputs.isOn() ? enterRuntime() : nullptr;
  if (!Self)
    return REAL(getaddrinfo)(Host, Service, Hints, List);
  OutsideCall Call(*Self, InputKind::AddressLookup);
  int Error = Call.isReplayed() ? EAI_AGAIN
                                : REAL(getaddrinfo)(Host, Service, Hints, List);
  if (Host && !(Hints && Hints->ai_flags & AI_NUMERICHOST))
    noteOutsideInput();
  return Call.finish(Error, [&](InputData &Data) {
    if (Data.Result == 0)
      describeAddresses(Data, List);
  });
}

IMPACT_SYSTEM_CALL_ALIAS(getsockname);
IMPACT_SYSTEM_CALL_ALIAS(getpeername);
IMPACT_SYSTEM_CALL_ALIAS(getsockopt);
IMPACT_SYSTEM_CALL_ALIAS(setsockopt);
IMPACT_SYSTEM_CALL_ALIAS(ioctl);

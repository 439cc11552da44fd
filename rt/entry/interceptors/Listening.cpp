#include "entry/interceptors/Listening.h"

#include "entry/interceptors/Sockets.h"
#include "model/DriverLink.h"
#include "platform/TextBuffer.h"

#include <cerrno>
#include <climits>
#include <cstring>
#include <sys/un.h>

namespace impact::rt {

using format::RunSetup;
using format::SharedSummary;

/// Has the driver remove the socket's file after the run.
static void noteSocketFile(int Socket) {
  struct {
    sockaddr_un Address;
    char End;
  } Own{};
  socklen_t Size = sizeof Own.Address;
  systemCall(SYS_getsockname, Socket, &Own.Address, &Size);
  const char *Name = Own.Address.sun_path;
  // An abstract address starts with a NUL, and has no file.
  if (*Name == 0)
    return;
  TextBuffer Path;
  if (char Folder[PATH_MAX];
      *Name != '/' && systemCall(SYS_getcwd, Folder, sizeof Folder) > 0)
    Path << Folder << "/";
  Path << Name;
  if (char *Copy = Driver.SocketFiles.claim(Path.size() + 1))
    memcpy(Copy, Path.text(), Path.size() + 1);
}

int bindForClient(int Socket, FunctionRef<int()> Real) {
  if (!Driver.has(&RunSetup::HasClient))
    return Real();
  int Domain = socketOption(Socket, SO_DOMAIN), On = 1;
  bool IsDatagram = socketOption(Socket, SO_TYPE) == SOCK_DGRAM;
  bool IsInternet = Domain == AF_INET || Domain == AF_INET6;
  // The last run's connections keep the port taken for a minute.
  if (IsInternet && !IsDatagram)
    systemCall(SYS_setsockopt, Socket, SOL_SOCKET, SO_REUSEADDR, &On,
               sizeof On);
  int Result = Real();
  if (Result == 0 && Domain == AF_UNIX)
    noteSocketFile(Socket);
  // A datagram socket takes requests as soon as it has an address.
  bool TakesRequests = IsDatagram && (IsInternet || Domain == AF_UNIX);
  return Result != 0 || TakesRequests ? noteListening(Result) : Result;
}

int noteListening(int Result) {
  if (Result == 0)
    Driver.setFlag(SharedSummary::Listens);
  else if (errno == EADDRINUSE)
    Driver.setFlag(SharedSummary::AddressInUse);
  return Result;
}

} // namespace impact::rt

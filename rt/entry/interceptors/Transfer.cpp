// Reading and writing. In serial mode, a call that could block first gives up
// the turn and waits until its descriptor is ready.
#include "engine/Modes.h"
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"

#include <climits>
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>

namespace impact::rt {
namespace {

long statusFlags(int Descriptor) {
  return systemCall(SYS_fcntl, Descriptor, F_GETFL);
}

template <typename Call>
ssize_t receiveOn(int Descriptor, int Flags, Call Real) {
  Task *Self = enterRuntime();
  if (!Self || Descriptor < 0)
    return Real();
  Operation Receive = channelOperation(*Self, Action::Receive, Descriptor);
  if (!isBlocking(Descriptor, Flags))
    approach(*Self, Receive);
  else if (!awaitDescriptor(*Self, Receive, Descriptor))
    return -1;
  ssize_t Result = Real();
  Receive.Flags |= Result < 0 ? Event::Failed : 0;
  Receive.Changed = Result > 0;
  commitTransfer(*Self, Receive);
  return Result;
}

/// Whether a write may block until another task reads. That holds only for
/// pipes and sockets: files, terminals and the output that the driver drains
/// make room by themselves.
bool mayNeedReader(int Descriptor) {
  struct stat Status {};
  return isInside(Descriptor) ||
         (Descriptor > 2 && systemCall(SYS_fstat, Descriptor, &Status) == 0 &&
          (S_ISFIFO(Status.st_mode) || S_ISSOCK(Status.st_mode)));
}

/// The part of a gather list from `Offset` on: all of it, or one piece.
struct Remainder {
  Remainder(const iovec *Whole, size_t WholeCount, size_t Offset)
      : Pieces(Whole), Count(WholeCount) {
    if (Offset == 0)
      return;
    for (; Count > 0 && Offset >= Pieces->iov_len; --Count)
      Offset -= Pieces++->iov_len;
    if (Count == 0)
      return;
    Piece = {static_cast<char *>(Pieces->iov_base) + Offset,
             Pieces->iov_len - Offset};
    Pieces = &Piece;
    Count = 1;
  }
  Remainder(const Remainder &) = delete;

  const iovec *Pieces;
  size_t Count;
  iovec Piece{};
};

/// `Real` sends what it can of a Remainder.
template <typename Call>
ssize_t sendOn(int Descriptor, int Flags, const iovec *Pieces, size_t Count,
               Call Real) {
  Task *Self = enterRuntime();
  if (!Self || Descriptor < 0)
    return Real(Remainder(Pieces, Count, 0));
  if (!isSerial() || !mayNeedReader(Descriptor) ||
      !isBlocking(Descriptor, Flags)) {
    announceSend(*Self, Descriptor);
    ssize_t Result = Real(Remainder(Pieces, Count, 0));
    flushTcp(Descriptor);
    return Result;
  }
  // A writable descriptor may not have room for all the data. So send it in
  // parts without blocking, and wait before each.
  for (size_t Sent = 0;;) {
    Remainder Rest(Pieces, Count, Sent);
    if (Sent > 0 && Rest.Count == 0)
      return Sent;
    Operation Send = channelOperation(*Self, Action::Send, Descriptor);
    if (!awaitDescriptor(*Self, Send, Descriptor))
      return Sent > 0 ? Sent : -1;
    Send.Changed = true;
    commitTransfer(*Self, Send);
    long Status = statusFlags(Descriptor);
    systemCall(SYS_fcntl, Descriptor, F_SETFL, Status | O_NONBLOCK);
    ssize_t Result = Real(Rest);
    systemCall(SYS_fcntl, Descriptor, F_SETFL, Status);
    flushTcp(Descriptor);
    if (Result == 0 || (Result < 0 && errno != EAGAIN))
      return Sent > 0 ? Sent : Result;
    Sent += max<ssize_t>(Result, 0);
  }
}

void checkBufferSize(size_t Size, size_t Capacity) {
  if (Size > Capacity)
    __builtin_trap();
}

} // namespace

bool isBlocking(int Descriptor, int Flags) {
  return isSerial() && !(Flags & MSG_DONTWAIT) &&
         !(statusFlags(Descriptor) & O_NONBLOCK);
}

bool awaitDescriptor(Task &Self, Operation &Transfer, int Descriptor,
                     uint64_t Due) {
  bool Receives = Transfer.What == Action::Receive;
  auto IsOver = [](const Wait &Until) {
    return isReady(static_cast<int>(Until.Value >> 16),
                   static_cast<short>(Until.Value));
  };
  Wait Until{IsOver, nullptr,
             uint64_t(Descriptor) << 16 | (Receives ? POLLIN : POLLOUT), Due,
             Wait::AsksKernel | Wait::Cancellable | Wait::Interruptible};
  timeval Limit{};
  socklen_t Size = sizeof Limit;
  systemCall(SYS_getsockopt, Descriptor, SOL_SOCKET,
             Receives ? SO_RCVTIMEO : SO_SNDTIMEO, &Limit, &Size);
  if (timespec Wide{Limit.tv_sec, Limit.tv_usec * 1000};
      asNanoseconds(Wide) > 0)
    Until.Deadline = virtualTimeAfter(&Wide);
  else
    Until.Flags |= Wait::Restartable;
  if (!isInside(Descriptor) || mayGetOutsideSignal())
    Until.Flags |= Wait::Outside;

  WaitResult Result = approach(Self, Transfer, &Until);
  if (Result == WaitResult::Ready)
    return true;
  Transfer.Flags |= Event::Failed;
  commit(Self, Transfer);
  errno = Result == WaitResult::TimedOut ? EAGAIN : EINTR;
  return false;
}

void awaitInput(Task &Self, int Descriptor, FunctionRef<bool()> IsBuffered) {
  if (!isSerial() || IsBuffered())
    return;
  Operation Receive = channelOperation(Self, Action::Receive, Descriptor);
  Receive.Changed = true;
  if (isBlocking(Descriptor, 0) && awaitDescriptor(Self, Receive, Descriptor))
    commitTransfer(Self, Receive);
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(ssize_t, read, int Descriptor, void *Buffer, size_t Size) {
  return receiveOn(Descriptor, Size == 0 ? MSG_DONTWAIT : 0,
                   [&] { return REAL(read)(Descriptor, Buffer, Size); });
}

IMPACT_INTERCEPTOR(ssize_t, readv, int Descriptor, const iovec *Pieces,
                   int Count) {
  return receiveOn(Descriptor, 0,
                   [&] { return REAL(readv)(Descriptor, Pieces, Count); });
}

IMPACT_INTERCEPTOR(ssize_t, recvfrom, int Socket, char *Buffer, size_t Size,
                   int Flags, sockaddr *Sender, socklen_t *SenderSize) {
  int Type = 0;
  socklen_t TypeSize = sizeof Type;
  bool InPieces = isSerial() &&
                  (Flags & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL &&
                  systemCall(SYS_getsockopt, Socket, SOL_SOCKET, SO_TYPE, &Type,
                             &TypeSize) == 0 &&
                  Type == SOCK_STREAM;
  for (size_t Got = 0;;) {
    ssize_t Result = receiveOn(Socket, Flags, [&] {
      return REAL(recvfrom)(Socket, Buffer + Got, Size - Got,
                            InPieces ? Flags & ~MSG_WAITALL : Flags, Sender,
                            SenderSize);
    });
    if (Result <= 0 || !InPieces)
      return Got > 0 ? Got : Result;
    if ((Got += Result) == Size)
      return Got;
  }
}

IMPACT_REPLACEMENT(ssize_t, recv, int Socket, char *Buffer, size_t Size,
                   int Flags) {
  return impact_recvfrom(Socket, Buffer, Size, Flags, nullptr, nullptr);
}

IMPACT_INTERCEPTOR(ssize_t, recvmsg, int Socket, msghdr *Message, int Flags) {
  return receiveOn(Socket, Flags,
                   [&] { return REAL(recvmsg)(Socket, Message, Flags); });
}

// In serial mode the call returns the messages that are there once the first
// has come, since it must not block for more.
IMPACT_INTERCEPTOR(int, recvmmsg, int Socket, mmsghdr *Messages, unsigned Count,
                   int Flags, timespec *Time) {
  return receiveOn(Socket, Flags, [&] {
    return REAL(recvmmsg)(Socket, Messages, Count,
                          isSerial() ? Flags | MSG_WAITFORONE : Flags, Time);
  });
}

IMPACT_INTERCEPTOR(int, accept4, int Socket, sockaddr *Peer,
                   socklen_t *PeerSize, int Flags) {
  return noteAccepted(receiveOn(
      Socket, 0, [&] { return REAL(accept4)(Socket, Peer, PeerSize, Flags); }));
}

IMPACT_REPLACEMENT(int, accept, int Socket, sockaddr *Peer,
                   socklen_t *PeerSize) {
  return impact_accept4(Socket, Peer, PeerSize, 0);
}

IMPACT_REPLACEMENT(int, eventfd_read, int Descriptor, uint64_t *Count) {
  return impact_read(Descriptor, Count, sizeof *Count) == sizeof *Count ? 0
                                                                        : -1;
}

// _FORTIFY_SOURCE calls these instead.
IMPACT_REPLACEMENT(ssize_t, __read_chk, int Descriptor, void *Buffer,
                   size_t Size, size_t Capacity) {
  checkBufferSize(Size, Capacity);
  return impact_read(Descriptor, Buffer, Size);
}

IMPACT_REPLACEMENT(ssize_t, __recvfrom_chk, int Socket, char *Buffer,
                   size_t Size, size_t Capacity, int Flags, sockaddr *Sender,
                   socklen_t *SenderSize) {
  checkBufferSize(Size, Capacity);
  return impact_recvfrom(Socket, Buffer, Size, Flags, Sender, SenderSize);
}

IMPACT_REPLACEMENT(ssize_t, __recv_chk, int Socket, char *Buffer, size_t Size,
                   size_t Capacity, int Flags) {
  return impact___recvfrom_chk(Socket, Buffer, Size, Capacity, Flags, nullptr,
                               nullptr);
}

IMPACT_INTERCEPTOR(ssize_t, write, int Descriptor, void *Data, size_t Size) {
  iovec Whole{Data, Size};
  return sendOn(Descriptor, 0, &Whole, 1, [&](const Remainder &Rest) {
    return REAL(write)(Descriptor, Rest.Pieces->iov_base, Rest.Pieces->iov_len);
  });
}

IMPACT_INTERCEPTOR(ssize_t, writev, int Descriptor, const iovec *Pieces,
                   int Count) {
  return sendOn(Descriptor, 0, Pieces, Count, [&](const Remainder &Rest) {
    return REAL(writev)(Descriptor, Rest.Pieces, static_cast<int>(Rest.Count));
  });
}

IMPACT_INTERCEPTOR(ssize_t, sendto, int Socket, void *Data, size_t Size,
                   int Flags, const sockaddr *Peer, socklen_t PeerSize) {
  notePeer(Peer, PeerSize);
  iovec Whole{Data, Size};
  return sendOn(Socket, Flags, &Whole, 1, [&](const Remainder &Rest) {
    return REAL(sendto)(Socket, Rest.Pieces->iov_base, Rest.Pieces->iov_len,
                        Flags, Peer, PeerSize);
  });
}

IMPACT_REPLACEMENT(ssize_t, send, int Socket, void *Data, size_t Size,
                   int Flags) {
  return impact_sendto(Socket, Data, Size, Flags, nullptr, 0);
}

IMPACT_INTERCEPTOR(ssize_t, sendmsg, int Socket, const msghdr *Message,
                   int Flags) {
  notePeer(static_cast<const sockaddr *>(Message->msg_name),
           Message->msg_namelen);
  return sendOn(Socket, Flags, Message->msg_iov, Message->msg_iovlen,
                [&](const Remainder &Rest) {
                  msghdr Part = *Message;
                  Part.msg_iov = const_cast<iovec *>(Rest.Pieces);
                  Part.msg_iovlen = Rest.Count;
                  // Ancillary data goes with the first part only.
                  if (Rest.Pieces != Message->msg_iov)
                    Part.msg_controllen = 0;
                  return REAL(sendmsg)(Socket, &Part, Flags);
                });
}

IMPACT_REPLACEMENT(int, sendmmsg, int Socket, mmsghdr *Messages, unsigned Count,
                   int Flags) {
  for (unsigned Index = 0; Index < Count; ++Index) {
    ssize_t Sent = impact_sendmsg(Socket, &Messages[Index].msg_hdr, Flags);
    if (Sent < 0)
      return Index > 0 ? static_cast<int>(Index) : -1;
    Messages[Index].msg_len = Sent;
  }
  return static_cast<int>(Count);
}

IMPACT_REPLACEMENT(int, eventfd_write, int Descriptor, uint64_t Count) {
  return impact_write(Descriptor, &Count, sizeof Count) == sizeof Count ? 0
                                                                        : -1;
}

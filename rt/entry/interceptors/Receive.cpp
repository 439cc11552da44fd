// Reading and receiving. BlockingCall.h says how serial mode waits.
#include "entry/interceptors/BlockingCall.h"
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Sockets.h"

IMPACT_REAL(ssize_t, recvmsg, int, msghdr *, int);

namespace impact::rt {
namespace {

/// Whether a receive with these flags may wait for data.
bool awaitsData(int Flags) {
  return !(Flags & (MSG_DONTWAIT | MSG_ERRQUEUE | MSG_OOB));
}

/// Whether the socket will get no more data, or has an error to report.
bool hasEnded(int Socket) { return isReady(Socket, POLLRDHUP); }

/// An error that comes after some data is kept for the next call.
bool onlyErrorIsLeft(int Socket) {
  pollfd Entry{Socket, 0, 0};
  systemCall(SYS_poll, &Entry, 1, 0);
  return Entry.revents & POLLERR && bytesQueued(Socket) == 0;
}

/// How many bytes a blocking receive waits for, if it is more than one.
size_t bytesAwaited(int Socket, int Flags, Buffers Into) {
  size_t Least =
      Flags & MSG_WAITALL ? SIZE_MAX : socketOption(Socket, SO_RCVLOWAT);
  // A Unix socket never waits for more to peek at.
  if (Least <= 1 || socketOption(Socket, SO_TYPE) != SOCK_STREAM ||
      (Flags & MSG_PEEK && socketOption(Socket, SO_DOMAIN) == AF_UNIX) ||
      !Into.Pieces || Into.Count > UIO_MAXIOV)
    return 1;
  return min(Least, Into.size());
}

/// In a replay no descriptor really comes. A socket takes the place of each.
void replaceDescriptors(msghdr &Message, int Flags) {
  for (cmsghdr *Part = CMSG_FIRSTHDR(&Message); Part;
       Part = CMSG_NXTHDR(&Message, Part)) {
    auto *Next = reinterpret_cast<int *>(CMSG_DATA(Part));
    size_t Size = min<size_t>(Part->cmsg_len, Message.msg_controllen);
    if (Part->cmsg_level == SOL_SOCKET && Part->cmsg_type == SCM_RIGHTS)
      for (; Size >= CMSG_LEN(sizeof *Next); Size -= sizeof *Next)
        *Next++ = openStandInSocket(
            AF_UNIX,
            SOCK_STREAM | (Flags & MSG_CMSG_CLOEXEC ? SOCK_CLOEXEC : 0));
  }
}

/// The sizes of a message's name and control data before a receive.
struct MessageRoom {
  socklen_t Name, Control;

  static MessageRoom of(const msghdr *Message) {
    return Message && Inputs.isOn()
               ? MessageRoom{Message->msg_namelen,
                             socklen_t(Message->msg_controllen)}
               : MessageRoom{};
  }
};

void describeMessage(InputData &Data, msghdr &Message, long &Size, int Flags,
                     MessageRoom Room) {
  Data.received(buffersOf(Message), Size, Flags);
  auto ControlSize = static_cast<socklen_t>(Message.msg_controllen);
  Data.filled(Message.msg_name, &Message.msg_namelen, Room.Name);
  Data.filled(Message.msg_control, &ControlSize, Room.Control);
  Data.value(Message.msg_flags);
  if (!Data.saved())
    return;
  Message.msg_controllen =
      Message.msg_control ? min(ControlSize, Room.Control) : 0;
  replaceDescriptors(Message, Flags);
}

/// Descriptors in a stream end the receive that they arrive with.
bool carriesDescriptors(msghdr &Message) {
  for (cmsghdr *Part = CMSG_FIRSTHDR(&Message); Part;
       Part = CMSG_NXTHDR(&Message, Part))
    if (Part->cmsg_level == SOL_SOCKET && Part->cmsg_type == SCM_RIGHTS)
      return true;
  return Message.msg_flags & MSG_CTRUNC;
}

/// The rest of a receive with MSG_WAITALL, once `Got` bytes have come. It takes
/// them as they arrive, since the socket may have no room for all.
long receiveRest(BlockingCall &Call, msghdr &Message, size_t ControlSize,
                 int Flags, size_t Got) {
  Buffers Into = buffersOf(Message);
  for (iovec Piece = Into.pieceAt(Got);
       Piece.iov_len > 0 && !carriesDescriptors(Message);
       Piece = Into.pieceAt(Got)) {
    msghdr Part{nullptr, 0, &Piece, 1, Message.msg_control, ControlSize};
    long Result = Call.attempt([&](int Socket) {
      return onlyErrorIsLeft(Socket)
                 ? 0
                 : systemCall(SYS_recvmsg, Socket, &Part, Flags | MSG_DONTWAIT);
    });
    if (Result <= 0)
      break;
    Got += Result;
    Message.msg_controllen = Part.msg_controllen;
    Message.msg_flags |= Part.msg_flags;
  }
  return static_cast<long>(Got);
}

/// `Real` makes the program's call on a socket, with the given flags. `Message`
/// describes that call's buffers.
long receiveOnSocket(BlockingCall &Call, msghdr &Message, int Flags,
                     FunctionRef<long(int Socket, int Flags)> Real) {
  size_t ControlSize = Message.msg_controllen;
  size_t Least = Call.mayWait() ? bytesAwaited(Call.descriptor(), Flags,
                                               buffersOf(Message))
                                : 1;
  bool InParts = Least > 1 && (Flags & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL;
  auto HasTooLittle = [&](int Socket) {
    size_t Queued = Least > 1 && !InParts ? bytesQueued(Socket) : 0;
    return Queued > 0 && Queued < Least && !hasEnded(Socket);
  };
  auto Try = [&](int Socket) {
    long Result = Real(Socket, Flags | MSG_DONTWAIT);
    // Only the blocking call tells that a datagram socket has been shut down.
    pollfd Entry{Socket, POLLRDHUP, 0};
    if (Result == -EAGAIN && Call.mayWait())
      systemCall(SYS_poll, &Entry, 1, 0);
    return Entry.revents & POLLRDHUP ? Real(Socket, Flags) : Result;
  };
  long Result = Call.attempt(
      [&](int Socket) { return HasTooLittle(Socket) ? -EAGAIN : Try(Socket); });
  // A timeout or a signal makes the call return what there is.
  if (Result < 0 && HasTooLittle(Call.descriptor())) {
    Call.neverWait();
    return Call.attempt(Try);
  }
  return InParts && Result > 0
             ? receiveRest(Call, Message, ControlSize, Flags, Result)
             : Result;
}

long receiveMessage(BlockingCall &Call, msghdr &Message, int Flags) {
  return receiveOnSocket(Call, Message, Flags, [&](int Socket, int Flags) {
    return asKernelResult(REAL(recvmsg)(Socket, &Message, Flags));
  });
}

long receiveBatch(BlockingCall &Call, mmsghdr *Messages, unsigned Count,
                  int Flags, timespec *Time) {
  uint64_t End = virtualTimeAfter(Time);
  unsigned Got = 0;
  while (Got < Count && (Got == 0 || !onlyErrorIsLeft(Call.descriptor()))) {
    // The socket's own timeout counts for each message anew.
    Call.Due = 0;
    long Size =
        receiveMessage(Call, Messages[Got].msg_hdr, Flags & ~MSG_WAITFORONE);
    if (Size < 0)
      return Got > 0 ? Got : Size;
    Messages[Got++].msg_len = Size;
    if (Flags & MSG_WAITFORONE)
      Call.neverWait();
    // As in Linux, the time is only looked at after each message.
    uint64_t Now = engine().now();
    if (End != Never)
      *Time = asTimespec(End - min(End, Now));
    if (Now >= End)
      break;
  }
  return Got;
}

template <typename RealCall>
ssize_t readInto(int Descriptor, Buffers Into, bool MayBlock, RealCall Real) {
  auto Try = [&](int From) {
    return attemptVector(Action::Receive, From, Into);
  };
  return transfer(
      Action::Receive, Descriptor, MayBlock, Real,
      [&](BlockingCall &Call) {
        msghdr Message{nullptr, 0, const_cast<iovec *>(Into.Pieces),
                       Into.Count};
        if (Call.kind() != FileKind::Socket)
          return Call.attempt(Try);
        return receiveOnSocket(Call, Message, 0, [&](int Socket, int Flags) {
          return Flags & MSG_DONTWAIT
                     ? Try(Socket)
                     : systemCall(SYS_readv, Socket, Into.Pieces, Into.Count);
        });
      },
      [&](InputData &Data) { Data.received(Into, Data.Result); });
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(ssize_t, read, int Descriptor, void *Buffer, size_t Size) {
  iovec Whole{Buffer, Size};
  return readInto(Descriptor, {&Whole, 1}, Size > 0,
                  [&] { return REAL(read)(Descriptor, Buffer, Size); });
}

IMPACT_INTERCEPTOR(ssize_t, readv, int Descriptor, const iovec *Pieces,
                   int Count) {
  return readInto(Descriptor, {Pieces, size_t(Count)}, Count > 0,
                  [&] { return REAL(readv)(Descriptor, Pieces, Count); });
}

// On a pipe or a socket, preadv2 works only with the offset -1.
IMPACT_INTERCEPTOR(ssize_t, preadv2, int Descriptor, const iovec *Pieces,
                   int Count, off_t Offset, int Flags) {
  auto Real = [&] {
    return REAL(preadv2)(Descriptor, Pieces, Count, Offset, Flags);
  };
  return Offset != -1 ? Real()
                      : readInto(Descriptor, {Pieces, size_t(Count)},
                                 Count > 0 && Flags == 0, Real);
}

IMPACT_REPLACEMENT(ssize_t, preadv64v2, int Descriptor, const iovec *Pieces,
                   int Count, off_t Offset, int Flags) {
  return impact_preadv2(Descriptor, Pieces, Count, Offset, Flags);
}

IMPACT_INTERCEPTOR(ssize_t, recvfrom, int Socket, char *Buffer, size_t Size,
                   int Flags, sockaddr *Sender, socklen_t *SenderSize) {
  auto Real = [&](int From, int With) {
    return REAL(recvfrom)(From, Buffer, Size, With, Sender, SenderSize);
  };
  iovec Whole{Buffer, Size};
  socklen_t Room = capacityOf(Sender, SenderSize);
  return transfer(
      Action::Receive, Socket, awaitsData(Flags),
      [&] { return Real(Socket, Flags); },
      [&](BlockingCall &Call) {
        msghdr Message{nullptr, 0, &Whole, 1};
        return receiveOnSocket(Call, Message, Flags, [&](int From, int With) {
          return asKernelResult(Real(From, With));
        });
      },
      [&](InputData &Data) {
        Data.received({&Whole, 1}, Data.Result, Flags);
        if (Data.Result >= 0)
          Data.filled(Sender, SenderSize, Room);
      });
}

IMPACT_REPLACEMENT(ssize_t, recv, int Socket, char *Buffer, size_t Size,
                   int Flags) {
  return impact_recvfrom(Socket, Buffer, Size, Flags, nullptr, nullptr);
}

IMPACT_REPLACEMENT(ssize_t, recvmsg, int Socket, msghdr *Message, int Flags) {
  MessageRoom Room = MessageRoom::of(Message);
  return transfer(
      Action::Receive, Socket, Message && awaitsData(Flags),
      [&] { return REAL(recvmsg)(Socket, Message, Flags); },
      [&](BlockingCall &Call) { return receiveMessage(Call, *Message, Flags); },
      [&](InputData &Data) {
        if (Data.Result >= 0)
          describeMessage(Data, *Message, Data.Result, Flags, Room);
      });
}

IMPACT_INTERCEPTOR(int, recvmmsg, int Socket, mmsghdr *Messages, unsigned Count,
                   int Flags, timespec *Time) {
  bool IsValid = Messages && Count > 0 && (!Time || isValidDuration(*Time));
  // All messages of a batch are taken to have as much room as the first.
  MessageRoom Room = MessageRoom::of(IsValid ? &Messages->msg_hdr : nullptr);
  return transfer(
      Action::Receive, Socket, IsValid && awaitsData(Flags),
      [&] { return REAL(recvmmsg)(Socket, Messages, Count, Flags, Time); },
      [&](BlockingCall &Call) {
        return receiveBatch(Call, Messages, Count, Flags, Time);
      },
      [&](InputData &Data) {
        for (long Index = 0; Index < min<long>(Data.Result, Count); ++Index) {
          long Size = Messages[Index].msg_len;
          Data.value(Size);
          describeMessage(Data, Messages[Index].msg_hdr, Size, Flags, Room);
          Messages[Index].msg_len = Size;
        }
      });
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

IMPACT_SYSTEM_CALL_ALIAS(read);
IMPACT_SYSTEM_CALL_ALIAS(readv);
IMPACT_SYSTEM_CALL_ALIAS(recvfrom);
IMPACT_SYSTEM_CALL_ALIAS(recvmsg);
IMPACT_SYSTEM_CALL_ALIAS(recvmmsg);

IMPACT_SYSTEM_CALL(preadv2, int Descriptor, const iovec *Pieces, int Count,
                   off_t Offset, long /*UnusedOn64Bits*/, int Flags) {
  return impact_preadv2(Descriptor, Pieces, Count, Offset, Flags);
}

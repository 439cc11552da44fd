// Writing and sending. BlockingCall.h says how serial mode waits.
#include "entry/interceptors/BlockingCall.h"
#include "entry/interceptors/Sockets.h"

#include <cstdio>

IMPACT_REAL(ssize_t, sendmsg, int, const msghdr *, int);

namespace impact::rt {
namespace {

/// MSG_FASTOPEN also connects, and then an attempt would not tell the outcome.
bool awaitsRoom(int Flags) { return !(Flags & (MSG_DONTWAIT | MSG_FASTOPEN)); }

/// A blocking call sends all its data, and an attempt only what there is room
/// for. `First` is the program's own call, so the kernel checks the arguments,
/// and an address or ancillary data goes with the first part only.
long sendAll(BlockingCall &Call, Buffers Data, int Flags,
             BlockingCall::Attempt First) {
  long Sent = Call.attempt(First);
  bool IsRefused = true;
  while (Sent > 0) {
    iovec Piece = Data.pieceAt(Sent);
    if (Piece.iov_len == 0 || !Call.mayWait())
      break;
    // The socket's timeout counts for each part anew.
    Call.Due = 0;
    auto Try = [&](int To) {
      // A socket raises SIGPIPE only if nothing has been sent.
      return Call.kind() == FileKind::Socket
                 ? systemCall(SYS_sendto, To, Piece.iov_base, Piece.iov_len,
                              Flags | MSG_DONTWAIT | MSG_NOSIGNAL)
                 : attemptVector(Action::Send, To, {&Piece, 1});
    };
    long Result = Call.attempt(Try, IsRefused);
    if (Result <= 0)
      break;
    Sent += Result;
    IsRefused = static_cast<size_t>(Result) < Piece.iov_len;
  }
  return Sent;
}

template <typename RealCall>
ssize_t writeFrom(int Descriptor, Buffers Data, bool MayBlock, RealCall Real) {
  return transfer(
      Action::Send, Descriptor, MayBlock, Real,
      [&](BlockingCall &Call) {
        return sendAll(Call, Data, 0, [&](int To) {
          return attemptVector(Action::Send, To, Data);
        });
      },
      [&](InputData &Log) { Log.sent(Data, Log.Result); });
}

long sendMessage(BlockingCall &Call, const msghdr &Message, int Flags) {
  return sendAll(Call, buffersOf(Message), Flags, [&](int To) {
    return asKernelResult(REAL(sendmsg)(To, &Message, Flags | MSG_DONTWAIT));
  });
}

long sendBatch(BlockingCall &Call, mmsghdr *Messages, unsigned Count,
               int Flags) {
  unsigned Sent = 0;
  while (Sent < min<unsigned>(Count, UIO_MAXIOV)) {
    const msghdr &Next = Messages[Sent].msg_hdr;
    Call.Due = 0;
    long Size = sendMessage(Call, Next, Flags);
    if (Size < 0)
      return Sent > 0 ? Sent : Size;
    Messages[Sent++].msg_len = Size;
    if (size_t(Size) < buffersOf(Next).size())
      break;
  }
  return Sent;
}

void noteRecipient(const msghdr &Sent) {
  notePeer(static_cast<const sockaddr *>(Sent.msg_name), Sent.msg_namelen);
}

/// For a call that moves data from one file to another in the kernel. It orders
/// memory, but if it blocks, its task loses the turn. The data is never seen,
/// so a replay that sends nothing can only have `Skip` pass over so many bytes.
ssize_t relay(
    int To, FunctionRef<long()> Real,
    FunctionRef<void(long)> Skip = [](long) {}) {
  Task *Self = To >= 0 ? enterRuntime() : nullptr;
  if (!Self)
    return Real();
  BlockingCall Call(*Self, Action::Send, To);
  auto Live = [&] { return Call.makeAsItIs(Real); };
  auto Describe = [&](InputData &Log) {
    if (Log.saved() && Log.Result > 0)
      Skip(Log.Result);
  };
  ssize_t Result =
      recordedFile(To).IsNetworkSocket
          ? Call.makeOrReplay(InputKind::Send, true, Live, Describe)
          : Live();
  // The receiver of the data comes after its first sender.
  orderSilently(*Self, Action::Acquire, AnyChannel);
  orderSilently(*Self, Action::Release, UnknownChannel);
  return Result;
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(ssize_t, write, int Descriptor, void *Data, size_t Size) {
  iovec Whole{Data, Size};
  return writeFrom(Descriptor, {&Whole, 1}, Size > 0,
                   [&] { return REAL(write)(Descriptor, Data, Size); });
}

IMPACT_INTERCEPTOR(ssize_t, writev, int Descriptor, const iovec *Pieces,
                   int Count) {
  return writeFrom(Descriptor, {Pieces, size_t(Count)}, Count > 0,
                   [&] { return REAL(writev)(Descriptor, Pieces, Count); });
}

// On a pipe or a socket, pwritev2 works only with the offset -1.
IMPACT_INTERCEPTOR(ssize_t, pwritev2, int Descriptor, const iovec *Pieces,
                   int Count, off_t Offset, int Flags) {
  auto Real = [&] {
    return REAL(pwritev2)(Descriptor, Pieces, Count, Offset, Flags);
  };
  return Offset != -1 ? Real()
                      : writeFrom(Descriptor, {Pieces, size_t(Count)},
                                  Count > 0 && Flags == 0, Real);
}

IMPACT_REPLACEMENT(ssize_t, pwritev64v2, int Descriptor, const iovec *Pieces,
                   int Count, off_t Offset, int Flags) {
  return impact_pwritev2(Descriptor, Pieces, Count, Offset, Flags);
}

IMPACT_INTERCEPTOR(ssize_t, sendto, int Socket, void *Data, size_t Size,
                   int Flags, const sockaddr *Peer, socklen_t PeerSize) {
  auto Real = [&](int To, int With) {
    return REAL(sendto)(To, Data, Size, With, Peer, PeerSize);
  };
  iovec Whole{Data, Size};
  ssize_t Result = transfer(
      Action::Send, Socket, awaitsRoom(Flags),
      [&] { return Real(Socket, Flags); },
      [&](BlockingCall &Call) {
        return sendAll(Call, {&Whole, 1}, Flags, [&](int To) {
          return asKernelResult(Real(To, Flags | MSG_DONTWAIT));
        });
      },
      [&](InputData &Log) {
        Log.sent({&Whole, 1}, Log.Result, Flags);
      });
  if (Result >= 0 || errno == EINPROGRESS)
    notePeer(Peer, PeerSize);
  return Result;
}

IMPACT_REPLACEMENT(ssize_t, send, int Socket, void *Data, size_t Size,
                   int Flags) {
  return impact_sendto(Socket, Data, Size, Flags, nullptr, 0);
}

IMPACT_REPLACEMENT(ssize_t, sendmsg, int Socket, const msghdr *Message,
                   int Flags) {
  ssize_t Result = transfer(
      Action::Send, Socket, Message && awaitsRoom(Flags),
      [&] { return REAL(sendmsg)(Socket, Message, Flags); },
      [&](BlockingCall &Call) { return sendMessage(Call, *Message, Flags); },
      [&](InputData &Log) {
        Log.sent(Log.Result < 0 ? Buffers{} : buffersOf(*Message), Log.Result,
                 Flags);
      });
  if (Result >= 0 || errno == EINPROGRESS)
    noteRecipient(*Message);
  return Result;
}

IMPACT_INTERCEPTOR(int, sendmmsg, int Socket, mmsghdr *Messages, unsigned Count,
                   int Flags) {
  int Sent = transfer(
      Action::Send, Socket, Messages && Count > 0 && awaitsRoom(Flags),
      [&] { return REAL(sendmmsg)(Socket, Messages, Count, Flags); },
      [&](BlockingCall &Call) {
        return sendBatch(Call, Messages, Count, Flags);
      },
      [&](InputData &Log) {
        if (Log.Result < 0)
          Log.sent({}, Log.Result, Flags);
        for (long Index = 0; Index < min<long>(Log.Result, Count); ++Index) {
          long Size = Log.saved() ? 0 : Messages[Index].msg_len;
          Log.sent(buffersOf(Messages[Index].msg_hdr), Size, Flags);
          Messages[Index].msg_len = Size;
        }
      });
  for (int Index = 0; Index < Sent; ++Index)
    noteRecipient(Messages[Index].msg_hdr);
  return Sent;
}

IMPACT_REPLACEMENT(int, eventfd_write, int Descriptor, uint64_t Count) {
  return impact_write(Descriptor, &Count, sizeof Count) == sizeof Count ? 0
                                                                        : -1;
}

IMPACT_INTERCEPTOR(ssize_t, sendfile, int To, int From, off_t *Offset,
                   size_t Size) {
  return relay(
      To, [&] { return REAL(sendfile)(To, From, Offset, Size); },
      [&](long Sent) {
        if (Offset)
          *Offset += Sent;
        else
          systemCall(SYS_lseek, From, Sent, SEEK_CUR);
      });
}

IMPACT_REPLACEMENT(ssize_t, sendfile64, int To, int From, off_t *Offset,
                   size_t Size) {
  return impact_sendfile(To, From, Offset, Size);
}

IMPACT_INTERCEPTOR(ssize_t, splice, int From, off_t *FromOffset, int To,
                   off_t *ToOffset, size_t Size, unsigned Flags) {
  return relay(To, [&] {
    return REAL(splice)(From, FromOffset, To, ToOffset, Size, Flags);
  });
}

IMPACT_INTERCEPTOR(ssize_t, tee, int From, int To, size_t Size,
                   unsigned Flags) {
  return relay(To, [&] { return REAL(tee)(From, To, Size, Flags); });
}

IMPACT_INTERCEPTOR(ssize_t, vmsplice, int Pipe, const iovec *Pieces,
                   size_t Count, unsigned Flags) {
  return relay(Pipe,
               [&] { return REAL(vmsplice)(Pipe, Pieces, Count, Flags); });
}

IMPACT_SYSTEM_CALL_ALIAS(write);
IMPACT_SYSTEM_CALL_ALIAS(writev);
IMPACT_SYSTEM_CALL_ALIAS(sendto);
IMPACT_SYSTEM_CALL_ALIAS(sendmsg);
IMPACT_SYSTEM_CALL_ALIAS(sendmmsg);
IMPACT_SYSTEM_CALL_ALIAS(sendfile);
IMPACT_SYSTEM_CALL_ALIAS(splice);
IMPACT_SYSTEM_CALL_ALIAS(tee);
IMPACT_SYSTEM_CALL_ALIAS(vmsplice);

IMPACT_SYSTEM_CALL(pwritev2, int Descriptor, const iovec *Pieces, int Count,
                   off_t Offset, long /*UnusedOn64Bits*/, int Flags) {
  return impact_pwritev2(Descriptor, Pieces, Count, Offset, Flags);
}

// The words for descriptors, and for the buffers that pass through them.
#include "entry/library/Call.h"

#include "entry/interceptors/Allocation.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "platform/glibc/Streams.h"

#include <fcntl.h>
#include <initializer_list>
#include <sys/stat.h>
#include <unistd.h>

namespace impact::rt {
namespace {

/// Runs `Work` inside the runtime, if there is a record and a race detector.
template <typename Function>
void withRecord(DescriptorRecord *Record, Function Work) {
  if (Task *Self = currentTaskUnlessBusy();
      Self && Record && ShadowMemory.KeepsCells) {
    BusyScope Busy(*Self);
    Work(*Self);
  }
}

Span<const iovec> validPieces(const iovec *Pieces, size_t Count) {
  return {Pieces, Pieces && Count <= UIO_MAXIOV ? Count : 0};
}

} // namespace

int LibraryCall::descriptorOf(FILE *Stream) {
  return Stream ? glibc::descriptorOf(Stream) : -1;
}

int LibraryCall::descriptorOfFolder(DIR *Folder) {
  return Folder ? dirfd(Folder) : -1;
}

void LibraryCall::uses(int Descriptor) {
  DescriptorRecord *Record = descriptorRecord(Descriptor);
  Used = Used ? Used : Record;
  if (Record && check(Action::Read, Record->address(), 1) &&
      loadRelaxed(Record->ClosingFile))
    withRecord(Record, [&](Task &Self) { Record->checkWhileClosing(Self); });
}

void LibraryCall::opened(int Descriptor) {
  DescriptorRecord *Record = descriptorRecord(Descriptor);
  withRecord(Record, [&](Task &Self) { Record->noteOpened(Self); });
}

void LibraryCall::openedPair(const int *Ends) {
  writes(Ends, 2 * sizeof *Ends);
  opened(Ends[0]);
  opened(Ends[1]);
}

void LibraryCall::closes(int Descriptor) {
  Used = descriptorRecord(Descriptor);
  IsClose = true;
  ContextIndex Where = Used ? check(Action::Write, Used->address(), 1) : 0;
  withRecord(Used, [&](Task &Self) {
    EarlierClose = loadRelaxed(Used->Close);
    Used->noteClosed(Self, Where);
  });
  orderByDescriptor(Action::Release, Descriptor);
}

void LibraryCall::closesAll(unsigned First, unsigned Last) {
  for (unsigned Each = First; Each <= Last && Each < descriptorsInUse(); ++Each)
    if (systemCall(SYS_fcntl, Each, F_GETFD) >= 0) {
      closes(static_cast<int>(Each));
      endClose();
    }
  Used = nullptr;
}

// dup2 is atomic, so it only matters to a user of the descriptor if it brings
// another file. Redirecting a standard stream is meant to affect every thread.
void LibraryCall::replaces(int Descriptor, int Original) {
  uses(Original);
  DescriptorRecord *Record = descriptorRecord(Descriptor);
  struct stat Old {};
  struct stat New {};
  if (!Record || systemCall(SYS_fstat, Original, &New) < 0)
    return;
  if (systemCall(SYS_fstat, Descriptor, &Old) < 0)
    return opened(Descriptor);
  bool Matters = Descriptor > STDERR_FILENO &&
                 (Old.st_dev != New.st_dev || Old.st_ino != New.st_ino);
  check(Matters ? Action::Write : Action::Read, Record->address(), 1);
}

void LibraryCall::fail(int Error) {
  if (Error != EBADF)
    return;
  withRecord(Used, [&](Task &Self) {
    // This close has closed nothing.
    if (IsClose)
      storeRelaxed(Used->Close, EarlierClose);
    Used->checkFailure(Self, IsClose ? Action::Write : Action::Read,
                       loadRelaxed(Used->Close));
  });
}

/// What is sent happens before its receipt. The interceptors see to that, if
/// the call passes through one.
void LibraryCall::orderByDescriptor(Action What, int Descriptor) const {
  Task *Self = IsUnseen ? enterRuntime() : nullptr;
  if (Self && Descriptor != STDOUT_FILENO && Descriptor != STDERR_FILENO)
    for (uintptr_t Channel : {AnyChannel, UnknownChannel})
      orderSilently(*Self, What, Channel);
}

// The data is checked before the call, since the receiver may reuse it before
// the call has returned. A call that cannot wait takes only what there is room
// for, and is then repeated for the rest. Checking all of it each time would be
// quadratic.
void LibraryCall::readsSent(int Descriptor, Span<const iovec> Pieces,
                            int Flags) {
  constexpr size_t RoomInPipe = 65536;
  size_t Total = 0;
  for (const iovec &Piece : Pieces)
    Total = saturatingAdd(Total, Piece.iov_len);
  // If the descriptor is not open, fcntl gives -EBADF, which also has the bit
  // of O_NONBLOCK.
  if (Total > RoomInPipe &&
      (Flags & MSG_DONTWAIT ||
       systemCall(SYS_fcntl, Descriptor, F_GETFL) & O_NONBLOCK))
    Total = RoomInPipe;
  for (const iovec &Piece : Pieces) {
    reads(Piece.iov_base, min(Piece.iov_len, Total));
    Total -= min(Piece.iov_len, Total);
  }
  uses(Descriptor);
  orderByDescriptor(Action::Release, Descriptor);
}

void LibraryCall::sends(int Descriptor, const void *Data, size_t Size,
                        int Flags) {
  iovec Whole{const_cast<void *>(Data), Size};
  readsSent(Descriptor, {&Whole, 1}, Flags);
}

void LibraryCall::sendsPieces(int Descriptor, const iovec *Pieces, int Count,
                              int Flags) {
  Span<const iovec> All = validPieces(Pieces, Count);
  reads(Pieces, All.size() * sizeof *Pieces);
  readsSent(Descriptor, All, Flags);
}

void LibraryCall::sendsMessage(int Descriptor, const msghdr *Message,
                               int Flags) {
  if (!Message)
    return uses(Descriptor);
  reads(Message, offsetof(msghdr, msg_flags));
  reads(Message->msg_name, Message->msg_namelen);
  reads(Message->msg_control, Message->msg_controllen);
  sendsPieces(Descriptor, Message->msg_iov,
              static_cast<int>(Message->msg_iovlen), Flags);
}

void LibraryCall::sendsMessages(int Descriptor, const mmsghdr *Messages,
                                unsigned Count, int Flags) {
  for (unsigned Index = 0; Messages && Index < min(Count, unsigned{UIO_MAXIOV});
       ++Index)
    sendsMessage(Descriptor, &Messages[Index].msg_hdr, Flags);
}

// With MSG_TRUNC, a stream discards the data.
void LibraryCall::received(void *Buffer, size_t Size, int Flags) {
  orderByDescriptor(Action::Acquire, A);
  if (!(Flags & MSG_TRUNC))
    writes(Buffer, min<size_t>(Result, Size));
}

void LibraryCall::receivedPieces(const iovec *Pieces, int Count, size_t Size) {
  orderByDescriptor(Action::Acquire, A);
  Span<const iovec> All = validPieces(Pieces, Count);
  reads(Pieces, All.size() * sizeof *Pieces);
  for (const iovec &Piece : All) {
    writes(Piece.iov_base, min(Piece.iov_len, Size));
    Size -= min(Piece.iov_len, Size);
  }
}

void LibraryCall::receivedMessage(const msghdr *Message, size_t Size,
                                  int Flags) {
  receivedPieces(Message->msg_iov, static_cast<int>(Message->msg_iovlen),
                 Flags & MSG_TRUNC ? 0 : Size);
  writes(&Message->msg_flags, sizeof Message->msg_flags);
  writes(Message->msg_name, min(Room, Message->msg_namelen));
  writes(Message->msg_control, Message->msg_controllen);
  auto *Header = const_cast<msghdr *>(Message);
  for (cmsghdr *Part = CMSG_FIRSTHDR(Header); Part;
       Part = CMSG_NXTHDR(Header, Part))
    if (Part->cmsg_level == SOL_SOCKET && Part->cmsg_type == SCM_RIGHTS)
      for (int Descriptor : Span(reinterpret_cast<const int *>(CMSG_DATA(Part)),
                                 (Part->cmsg_len - CMSG_LEN(0)) / sizeof(int)))
        opened(Descriptor);
}

void LibraryCall::receivedMessages(const mmsghdr *Messages, int Flags) {
  for (const mmsghdr &Each : Span(Messages, size_t(Result)))
    receivedMessage(&Each.msg_hdr, Each.msg_len, Flags);
}

void LibraryCall::offersRoom(const void *Buffer, const socklen_t *Size) {
  Room = Buffer && Size ? *Size : 0;
}

void LibraryCall::offersRoomIn(const msghdr *Message) {
  Room = Message ? Message->msg_namelen : 0;
}

void LibraryCall::filledRoom(void *Buffer, const socklen_t *Size) {
  if (!Buffer || !Size)
    return;
  writes(Buffer, min(Room, *Size));
  writes(Size, sizeof *Size);
}

// The kernel refuses more entries than a process can have descriptors.
void LibraryCall::polls(const pollfd *Entries, size_t Count) {
  if (constexpr size_t MostEntries = 1 << 20; Count <= MostEntries)
    reads(Entries, Count * sizeof *Entries);
}

void LibraryCall::polled(const pollfd *Entries, size_t Count) {
  for (const pollfd &Each : Span(Entries, Count))
    writes(&Each.revents, sizeof Each.revents);
}

void LibraryCall::selected(int Count, void *Reading, void *Writing,
                           void *Failing) {
  for (void *Set : {Reading, Writing, Failing})
    writes(Set, (min(max(Count, 0), FD_SETSIZE) + 7) / 8);
}

} // namespace impact::rt

// Reading, writing, sending and receiving. No call blocks with the turn.
// RUN: %same %s %t
// RUN: %impact run --seed 1 --runs 10 --out %t.out -- %t \
// RUN:   | FileCheck %s --implicit-check-not "cannot see"
// CHECK: Nothing found

#include "Inputs/descriptors.h"
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/uio.h>
#include <sys/un.h>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
ssize_t __read_chk(int, void *, size_t, size_t);
ssize_t __recv_chk(int, void *, size_t, size_t, int);
ssize_t __recvfrom_chk(int, void *, size_t, size_t, int, struct sockaddr *,
                       socklen_t *);
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

static struct iovec One = {Bytes, 1}, Empty = {Bytes, 0};
static char Large[1 << 20];

static void makeFifo(void) {
  char Folder[] = "/tmp/impact-fifo-XXXXXX", Path[64];
  snprintf(Path, sizeof Path, "%s/fifo", mkdtemp(Folder));
  assert(mkfifo(Path, 0600) == 0);
  Ends[0] = open(Path, O_RDONLY | O_NONBLOCK);
  fcntl(Ends[0], F_SETFL, 0);
  // It has never had a writer, so poll() reports nothing.
  SHOW(read(Ends[0], Bytes, 1));
  Ends[1] = open(Path, O_WRONLY);
  assert(unlink(Path) == 0 && rmdir(Folder) == 0);
}
static void makeUnixPair(void) { makePair(SOCK_STREAM); }

static void onEveryStream(void (*Test)(void)) {
  void (*Makers[])(void) = {makePipe, makeFifo, makeUnixPair, makeTcpPair};
  for (int Kind = 0; Kind < 4; ++Kind) {
    Makers[Kind]();
    Test();
    closeEnds();
  }
}

SCENARIO(everyName) {
  makeUnixPair();
  SHOW_WITH(writeByte, read(Ends[0], Bytes, 9));
  SHOW_WITH(writeByte, __read_chk(Ends[0], Bytes, 9, 9));
  SHOW_WITH(writeByte, readv(Ends[0], &One, 1));
  SHOW_WITH(writeByte, preadv2(Ends[0], &One, 1, -1, 0));
  SHOW_WITH(writeByte, preadv64v2(Ends[0], &One, 1, -1, 0));
  SHOW_WITH(writeByte, recv(Ends[0], Bytes, 9, 0));
  SHOW_WITH(writeByte, __recv_chk(Ends[0], Bytes, 9, 9, 0));
  SHOW_WITH(writeByte, recvfrom(Ends[0], Bytes, 9, 0, 0, 0));
  SHOW_WITH(writeByte, __recvfrom_chk(Ends[0], Bytes, 9, 9, 0, 0, 0));
  // A call that succeeds leaves errno alone.
  SHOW_WITH(writeByte, recv(Ends[0], Bytes, 9, 0) == 1 ? errno : -1);
  SHOW(writev(Ends[1], &One, 1));
  SHOW(pwritev2(Ends[1], &One, 1, -1, 0));
  SHOW(pwritev64v2(Ends[1], &One, 1, -1, 0));
  SHOW(send(Ends[1], Bytes, 2, 0));
  SHOW(sendto(Ends[1], Bytes, 2, 0, 0, 0));
  SHOW(read(Ends[0], Bytes, 9));
  closeEnds();
}

static void transferNothing(void) {
  SHOW(read(Ends[0], Bytes, 0));
  SHOW(readv(Ends[0], &Empty, 1));
  SHOW(readv(Ends[0], &One, 0));
  SHOW(readv(Ends[0], &One, -1));
  SHOW(readv(Ends[0], &One, 5000));
  SHOW(readv(Ends[0], 0, 1));
  SHOW(preadv2(Ends[0], &One, 1, 0, 0));
  SHOW(write(Ends[1], Bytes, 0));
  SHOW(writev(Ends[1], &Empty, 1));
  SHOW(writev(Ends[1], 0, 1));
  SHOW(recv(Ends[0], Bytes, 1, MSG_DONTWAIT));
  SHOW(recv(Ends[0], Bytes, 1, MSG_OOB));
  SHOW(recvmsg(Ends[0], 0, 0));
  SHOW(sendmsg(Ends[1], 0, 0));
  SHOW(accept(Ends[0], 0, 0));
  fcntl(Ends[0], F_SETFL, O_NONBLOCK);
  SHOW(read(Ends[0], Bytes, 1));
}

SCENARIO(callsThatReturnAtOnce) {
  onEveryStream(transferNothing);
  makePipe();
  SHOW(read(Ends[1], Bytes, 1));
  SHOW(write(Ends[0], Bytes, 1));
  SHOW(recv(Ends[0], Bytes, 1, 0));
  SHOW(send(Ends[0], Bytes, 1, 0));
  closeEnds();
  SHOW(read(Ends[0], Bytes, 1));
  SHOW(write(-1, Bytes, 1));

  int Listener = bindToLoopback(SOCK_STREAM);
  SHOW(accept(Listener, 0, 0));
  SHOW(listen(Listener, 1));
  SHOW(accept4(Listener, 0, 0, 1));
  SHOW(read(Listener, Bytes, 1));
  SHOW(recv(Listener, Bytes, 1, MSG_ERRQUEUE));
  SHOW(send(Listener, Bytes, 1, MSG_NOSIGNAL));
  SHOW(bind(Listener, Address, sizeof Loopback));
  close(Listener);
  int Socket = socket(AF_INET, SOCK_STREAM, 0);
  SHOW(shutdown(Socket, SHUT_RD));
  SHOW(connect(Socket, 0, sizeof Loopback));
  close(Socket);
  SHOW(socket(-1, SOCK_STREAM, 0));
  SHOW(socketpair(AF_INET, SOCK_STREAM, 0, Ends));
}

static eventfd_t Count;
static void addToCounter(void) { eventfd_write(Ends[0], 3); }
static void takeCounter(void) { eventfd_read(Ends[0], &Count); }

SCENARIO(counters) {
  Ends[0] = eventfd(0, 0);
  SHOW(read(Ends[0], Bytes, 4));
  SHOW(read(Ends[0], Bytes, 0));
  SHOW(eventfd_write(Ends[0], -1));
  SHOW_WITH(addToCounter, eventfd_read(Ends[0], &Count));
  SHOW(Count);
  SHOW(eventfd_write(Ends[0], -2));
  SHOW_WITH(takeCounter, eventfd_write(Ends[0], 1));
  close(Ends[0]);
}

static void writeSmallPieces(void) {
  long Total = 0;
  // A pipe of one page is full for poll() after the first byte.
  fcntl(Ends[1], F_SETPIPE_SZ, 4096);
  for (int Round = 0; Round < 150; ++Round)
    Total += Round % 2 ? write(Ends[1], "x", 1) : writev(Ends[1], &One, 1);
  SHOW(Total);
}

SCENARIO(smallWrites) { onEveryStream(writeSmallPieces); }

static void drainLarge(void) {
  size_t Total = 0;
  while (Total < sizeof Large) {
    // Other users of the file must never find it non-blocking.
    assert(!(fcntl(Ends[1], F_GETFL) & O_NONBLOCK));
    Total += read(Ends[0], Bytes, sizeof Bytes);
  }
}

static void writeLarge(void) {
  struct iovec Halves[] = {{Large, 300001}, {0, 0}, {Large, 748575}};
  SHOW_WITH(drainLarge, write(Ends[1], Large, sizeof Large));
  SHOW_WITH(drainLarge, writev(Ends[1], Halves, 3));
}

SCENARIO(largeWrites) { onEveryStream(writeLarge); }

static int BrokenPipes;
static void countBrokenPipe(int Number) { BrokenPipes += Number == SIGPIPE; }
static void readAndHangUp(void) {
  assert(read(Ends[0], Bytes, 1) == 1);
  close(Ends[0]);
}

SCENARIO(writesCutShort) {
  signal(SIGPIPE, countBrokenPipe);
  for (int IsPipe = 0; IsPipe < 2; ++IsPipe) {
    (IsPipe ? makePipe : makeUnixPair)();
    SHOW_WITH(readAndHangUp, write(Ends[1], Large, sizeof Large) > 0);
    SHOW(BrokenPipes);
    close(Ends[1]);
  }
  makePipe();
  SHOW_INTERRUPTED(0, read(Ends[0], Bytes, 1));
  SHOW_INTERRUPTED(SA_RESTART, write(Ends[1], Large, sizeof Large));
  SHOW_INTERRUPTED(0, write(Ends[1], Large, 1));
  closeEnds();
  makeUnixPair();
  setTimeout(Ends[0], SO_RCVTIMEO);
  setTimeout(Ends[1], SO_SNDTIMEO);
  SHOW(read(Ends[0], Bytes, 1));
  SHOW(write(Ends[1], Large, sizeof Large));
  SHOW(write(Ends[1], Large, 1));
  closeEnds();
}

static void writeInParts(void) {
  for (int Part = 0; Part < 3; ++Part, usleep(1000))
    assert(write(Ends[1], &"abcdef"[2 * Part], 2) == 2);
}
static void sendLarge(void) {
  static char Data[sizeof Large];
  assert(send(Ends[1], Data, sizeof Data, 0) == sizeof Data);
}
static void writeAndShutDown(void) {
  writeByte();
  shutdown(Ends[1], SHUT_WR);
}

static void receiveAll(void) {
  char Text[7] = "";
  struct iovec Pieces[] = {{Text, 1}, {Text + 1, 0}, {Text + 1, 5}};
  struct msghdr Message = {.msg_iov = Pieces, .msg_iovlen = 3};
  SHOW_WITH(writeInParts, recvmsg(Ends[0], &Message, MSG_WAITALL));
  puts(Text);
  SHOW_WITH(writeInParts, recv(Ends[0], Text, 6, MSG_WAITALL));
  SHOW_WITH(sendLarge,
            recvfrom(Ends[0], Large, sizeof Large, MSG_WAITALL, 0, 0));
  writeByte();
  SHOW_INTERRUPTED(SA_RESTART, recv(Ends[0], Text, 6, MSG_WAITALL));
  int Least = 6;
  setsockopt(Ends[0], SOL_SOCKET, SO_RCVLOWAT, &Least, sizeof Least);
  SHOW_WITH(writeInParts, read(Ends[0], Bytes, 9));
  SHOW_WITH(writeAndShutDown, recv(Ends[0], Text, 6, MSG_WAITALL));
  closeEnds();
}

static void writeAndSendDescriptor(void) {
  writeByte();
  usleep(1000);
  sendDescriptor(Ends[1], 0);
}

SCENARIO(waitAll) {
  makeUnixPair();
  struct Parcel Got;
  SHOW_WITH(writeAndSendDescriptor,
            recvmsg(Ends[0], wrap(&Got, Bytes, 9), MSG_WAITALL));
  SHOW(close(descriptorIn(&Got)));
  writeByte();
  SHOW(recv(Ends[0], Bytes, 9, MSG_WAITALL | MSG_PEEK));
  SHOW(recv(Ends[0], Bytes, 9, MSG_WAITALL | MSG_DONTWAIT));
  receiveAll();

  makeTcpPair();
  SHOW_WITH(writeInParts, recv(Ends[0], Bytes, 6, MSG_WAITALL | MSG_PEEK));
  SHOW(recv(Ends[0], 0, 6, MSG_WAITALL | MSG_TRUNC));
  receiveAll();

  makeUnixPair();
  setTimeout(Ends[0], SO_RCVTIMEO);
  writeByte();
  SHOW(recv(Ends[0], Bytes, 9, MSG_WAITALL));
  closeEnds();
  makePair(SOCK_SEQPACKET);
  SHOW_WITH(writeByte, recv(Ends[0], Bytes, 9, MSG_WAITALL));
  closeEnds();
}

SCENARIO(batches) {
  makePair(SOCK_DGRAM);
  struct iovec Room = {Bytes, 9};
  struct mmsghdr Batch[4];
  for (int Index = 0; Index < 4; ++Index)
    Batch[Index] = (struct mmsghdr){{.msg_iov = &Room, .msg_iovlen = 1}, 0};
  SHOW_WITH(writeInParts, recvmmsg(Ends[0], Batch, 3, 0, 0));
  SHOW(Batch[2].msg_len);
  SHOW_WITH(writeByte, recvmmsg(Ends[0], Batch, 3, MSG_WAITFORONE, 0));
  SHOW(sendmmsg(Ends[1], Batch, 4, 0));
  SHOW(Batch[3].msg_len);
  struct timespec Time = {0, 0};
  SHOW(recvmmsg(Ends[0], Batch, 4, 0, &Time));
  Time.tv_sec = 600;
  SHOW(recvmmsg(Ends[0], Batch, 2, 0, &Time));
  SHOW(Time.tv_sec > 500);
  SHOW(recvmmsg(Ends[0], Batch, 4, MSG_DONTWAIT, 0));
  SHOW(recvmmsg(Ends[0], Batch, 0, 0, 0));
  SHOW(recvmmsg(Ends[0], Batch, 1, 0, &(struct timespec){0, -1}));
  SHOW(sendmmsg(-1, Batch, 0, 0));
  Batch[1].msg_hdr.msg_iovlen = 5000;
  SHOW(sendmmsg(Ends[1], Batch, 4, 0));
  setTimeout(Ends[0], SO_RCVTIMEO);
  SHOW(recvmmsg(Ends[0], &Batch[2], 2, 0, 0));
  closeEnds();
}

static void shutDownReader(void) { shutdown(Ends[0], SHUT_RD); }

SCENARIO(shutDownWakes) {
  Ends[0] = bindToLoopback(SOCK_DGRAM);
  SHOW_WITH(shutDownReader, recv(Ends[0], Bytes, 1, 0));
  SHOW(read(Ends[0], Bytes, 1));
  close(Ends[0]);
  Ends[0] = bindToLoopback(SOCK_STREAM);
  listen(Ends[0], 1);
  SHOW_WITH(shutDownReader, accept(Ends[0], 0, 0));
  close(Ends[0]);
}

static struct sockaddr_un Name;
static socklen_t NameSize;

/// The kernel makes up an abstract name.
static void bindUnixSocket(int Type) {
  Ends[0] = socket(AF_UNIX, Type, 0);
  Name.sun_family = AF_UNIX;
  assert(bind(Ends[0], (struct sockaddr *)&Name, sizeof Name.sun_family) == 0);
  NameSize = sizeof Name;
  getsockname(Ends[0], (struct sockaddr *)&Name, &NameSize);
}
static long sendToName(int Flags) {
  return sendto(Ends[1], "x", 1, Flags, (struct sockaddr *)&Name, NameSize);
}
static long connectToName(void) {
  return connect(socket(AF_UNIX, SOCK_STREAM, 0), (struct sockaddr *)&Name,
                 NameSize);
}
static void acceptOne(void) { close(accept(Ends[0], 0, 0)); }
static void drainDatagrams(void) {
  while (recv(Ends[0], Bytes, 1, MSG_DONTWAIT) == 1) {
  }
}

SCENARIO(waitsThatPollDoesNotShow) {
  bindUnixSocket(SOCK_DGRAM);
  Ends[1] = socket(AF_UNIX, SOCK_DGRAM, 0);
  while (sendToName(MSG_DONTWAIT) == 1) {
  }
  SHOW_WITH(drainDatagrams, sendToName(0));
  closeEnds();
  bindUnixSocket(SOCK_STREAM);
  listen(Ends[0], 0);
  SHOW(connectToName());
  SHOW_WITH(acceptOne, connectToName());
  close(Ends[0]);
}

static void readForEver(void) { SHOW(read(Ends[0], Large, 1)); }
static void writeForEver(void) { SHOW(write(Ends[1], Large, sizeof Large)); }

SCENARIO(cancellation) {
  for (int Writes = 0; Writes < 2; ++Writes) {
    makePipe();
    pthread_t Thread = start(Writes ? writeForEver : readForEver);
    pthread_cancel(Thread);
    SHOW(join(Thread) == PTHREAD_CANCELED);
    closeEnds();
  }
}

static int File, Relayed, Spare[2];

static void relay(void) {
  off_t Start = 0;
  int Way = Relayed++;
  long Size = Way == 0   ? sendfile(Ends[1], File, &Start, 1)
              : Way == 1 ? sendfile64(Ends[1], File, &Start, 1)
              : Way == 2 ? vmsplice(Ends[1], &(struct iovec){"x", 1}, 1, 0)
              : Way == 3 ? tee(Spare[0], Ends[1], 1, 0)
                         : splice(Spare[0], 0, Ends[1], 0, 1, 0);
  assert(Size == 1);
}

// Reading `Relayed` is a race unless these calls order memory.
SCENARIO(relays) {
  File = memfd_create("relay", 0);
  assert(pipe(Spare) == 0 &&
         write(Spare[1], "x", 1) + write(File, "x", 1) == 2);
  makePipe();
  for (int Way = 0; Way < 5; ++Way)
    SHOW_WITH(relay, read(Ends[0], Bytes, 1) == 1 ? Relayed : 0);
  SHOW(splice(File, 0, File, 0, 1, 0));
  closeEnds();
}

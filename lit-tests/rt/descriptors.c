// Blocking I/O gives up the turn and orders memory, also under the names that
// _FORTIFY_SOURCE uses.
// RUN: %cc -g -O2 -D_FORTIFY_SOURCE=2 %s -o %t
// RUN: %clean -- %t

#include "Inputs/test.h"
#include <fcntl.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>

static int Ends[2], Message;
static volatile size_t One = 1;

static void sendByte(void) {
  ++Message;
  assert(write(Ends[1], "x", 1) == 1);
}

static void awaitByPoll(void) {
  struct pollfd Entries[] = {{Ends[0], POLLIN, 0}};
  assert(poll(Entries, One, 60000) == 1);
}
static void awaitBySelect(void) {
  fd_set Set;
  FD_ZERO(&Set);
  FD_SET(Ends[0], &Set);
  assert(select(Ends[0] + 1, &Set, 0, 0, 0) == 1);
}
static void awaitByEpoll(void) {
  int Set = epoll_create1(0);
  struct epoll_event Event = {EPOLLIN | EPOLLET, {0}};
  epoll_ctl(Set, EPOLL_CTL_ADD, Ends[0], &Event);
  assert(epoll_wait(Set, &Event, 1, -1) == 1);
  struct timespec Moment = {0, 1000000};
  assert(epoll_pwait2(Set, &Event, 1, &Moment, 0) == 0);
  close(Set);
}

static void receiveEveryWay(void) {
  void (*Ways[])(void) = {idle, awaitByPoll, awaitBySelect, awaitByEpoll};
  for (int Way = 0; Way < 4; ++Way) {
    Message = 0;
    pthread_t Sender = start(sendByte);
    Ways[Way]();
    char Byte[1];
    assert(read(Ends[0], Byte, One) == 1 && Message == 1);
    join(Sender);
  }
}

static char Large[1 << 19];

static void sendLarge(void) {
  assert(write(Ends[1], Large, sizeof Large) == sizeof Large);
  Message = -1;
  close(Ends[1]);
}

static void receiveToEnd(void) {
  static char Part[1 << 16];
  pthread_t Sender = start(sendLarge);
  size_t Total = 0;
  for (ssize_t Got = 0; (Got = read(Ends[0], Part, sizeof Part)) > 0;)
    Total += Got;
  assert(Total == sizeof Large && Message == -1);
  join(Sender);
  close(Ends[0]);
}

SCENARIO(pipes) {
  assert(pipe(Ends) == 0);
  receiveEveryWay();
  receiveToEnd();
  assert(socketpair(AF_UNIX, SOCK_STREAM, 0, Ends) == 0);
  receiveEveryWay();
  receiveToEnd();
}

static void writeRaw(void) {
  Message = 4;
  syscall(SYS_write, Ends[1], "x", 1);
}

SCENARIO(rawCalls) {
  assert(pipe(Ends) == 0);
  pthread_t Sender = start(writeRaw);
  char Byte = 0;
  assert(syscall(SYS_read, Ends[0], &Byte, 1) == 1 && Message == 4);
  assert(syscall(SYS_read, -1, &Byte, 1) == -1 && errno == EBADF);
  join(Sender);
}

static void countEvent(void) {
  Message = 5;
  eventfd_write(Ends[1], 3);
}

SCENARIO(eventDescriptor) {
  Ends[0] = eventfd(0, 0);
  Ends[1] = fcntl(Ends[0], F_DUPFD_CLOEXEC, 0);
  pthread_t Sender = start(countEvent);
  eventfd_t Count = 0;
  assert(eventfd_read(Ends[0], &Count) == 0 && Count == 3 && Message == 5);
  join(Sender);
}

static struct sockaddr_in Address;

static int bindToLoopback(int Type) {
  int Socket = socket(AF_INET, Type, 0);
  socklen_t Size = sizeof Address;
  Address = (struct sockaddr_in){AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {0}};
  assert(bind(Socket, (struct sockaddr *)&Address, Size) == 0);
  getsockname(Socket, (struct sockaddr *)&Address, &Size);
  return Socket;
}

static int connectToLoopback(int Type) {
  int Socket = socket(AF_INET, Type, 0);
  assert(connect(Socket, (struct sockaddr *)&Address, sizeof Address) == 0);
  return Socket;
}

// Two small writes in a row: the kernel holds the second back, in real time.
static void converse(int Socket, int Begins) {
  struct timeval Limit = {60, 0};
  setsockopt(Socket, SOL_SOCKET, SO_RCVTIMEO, &Limit, sizeof Limit);
  for (int Round = 0; Round < 4; ++Round) {
    char Bytes[2];
    if (Round % 2 == Begins) {
      assert(recv(Socket, Bytes, 2, MSG_WAITALL) == 2 && Message == Round);
      continue;
    }
    Message = Round;
    assert(send(Socket, "a", 1, 0) == 1 && send(Socket, "b", 1, 0) == 1);
  }
  close(Socket);
}
static void beClient(void) { converse(connectToLoopback(SOCK_STREAM), 1); }

SCENARIO(loopbackStream) {
  int Listener = bindToLoopback(SOCK_STREAM);
  listen(Listener, 1);
  pthread_t Client = start(beClient);
  converse(accept(Listener, 0, 0), 0);
  join(Client);
}

static void sendDatagram(void) {
  struct iovec Piece = {Large, 1};
  struct mmsghdr Batch = {{.msg_iov = &Piece, .msg_iovlen = 1}, 0};
  int Socket = connectToLoopback(SOCK_DGRAM);
  Message = 9;
  assert(sendmmsg(Socket, &Batch, 1, 0) == 1);
}

SCENARIO(loopbackDatagram) {
  int Socket = bindToLoopback(SOCK_DGRAM);
  pthread_t Sender = start(sendDatagram);
  char Byte = 0;
  struct iovec Piece = {&Byte, 1};
  struct mmsghdr Batch = {{.msg_iov = &Piece, .msg_iovlen = 1}, 0};
  assert(recvmmsg(Socket, &Batch, 1, 0, 0) == 1 && Message == 9);
  join(Sender);
}

static void printLines(void) {
  FILE *Stream = fdopen(Ends[1], "w");
  Message = 1;
  fputs("one\n", Stream);
  fflush(Stream);
  fputs("two\n", Stream);
  fclose(Stream);
}

SCENARIO(streamsOnPipe) {
  assert(pipe(Ends) == 0);
  pthread_t Printer = start(printLines);
  FILE *Stream = fdopen(Ends[0], "r");
  char Short[8];
  assert(fgets(Short, sizeof Short, Stream) && Message == 1);
  char *Line = 0;
  size_t Size = 0;
  assert(getline(&Line, &Size, Stream) == 4 && !strcmp(Line, "two\n"));
  assert(fread(Short, 1, 1, Stream) == 0);
  free(Line);
  fclose(Stream);
  join(Printer);
}

static void printLocked(void) {
  flockfile(stdout);
  printf("%d", ++Message);
  sched_yield();
  puts("");
  funlockfile(stdout);
  puts("unlocked");
}

SCENARIO(streamLock) { together(printLocked, printLocked); }

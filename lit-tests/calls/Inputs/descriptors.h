// For the tests of calls on descriptors.
#ifndef IMPACT_TESTS_CALLS_DESCRIPTORS_H
#define IMPACT_TESTS_CALLS_DESCRIPTORS_H

#include "calls.h"
#include <fcntl.h>
#include <netinet/in.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>

/// The tests read from the first, and write to the second.
static int Ends[2];
static char Bytes[1 << 16];
static struct sockaddr_in Loopback;
static struct sockaddr *const Address = (struct sockaddr *)&Loopback;

static inline void makePipe(void) { assert(pipe(Ends) == 0); }

static inline void makePair(int Type) {
  assert(socketpair(AF_UNIX, Type, 0, Ends) == 0);
}

/// Binds a new socket to a free port, which `Address` then names.
static inline int bindToLoopback(int Type) {
  int Socket = socket(AF_INET, Type, 0);
  socklen_t Size = sizeof Loopback;
  Loopback = (struct sockaddr_in){AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {0}};
  assert(bind(Socket, Address, Size) == 0);
  assert(getsockname(Socket, Address, &Size) == 0);
  return Socket;
}

static inline void makeTcpPair(void) {
  int Listener = bindToLoopback(SOCK_STREAM);
  assert(listen(Listener, 1) == 0);
  Ends[1] = socket(AF_INET, SOCK_STREAM, 0);
  assert(connect(Ends[1], Address, sizeof Loopback) == 0);
  Ends[0] = accept(Listener, 0, 0);
  close(Listener);
}

static inline void closeEnds(void) {
  close(Ends[0]);
  close(Ends[1]);
}

static inline void setTimeout(int Socket, int Option) {
  struct timeval Limit = {0, 10000};
  assert(setsockopt(Socket, SOL_SOCKET, Option, &Limit, sizeof Limit) == 0);
}

static inline void writeByte(void) { assert(write(Ends[1], "x", 1) == 1); }

static inline void *runSoon(void *Body) {
  usleep(5000);
  return runBody(Body);
}

/// Starts a thread that mostly finds the caller blocked. No result may depend
/// on that.
static inline pthread_t soon(void (*Body)(void)) {
  pthread_t Thread;
  assert(pthread_create(&Thread, 0, runSoon, (void *)Body) == 0);
  return Thread;
}

/// Shows a call that has to wait for `Helper`.
#define SHOW_WITH(Helper, Expression)                                          \
  do {                                                                         \
    pthread_t Thread = soon(Helper);                                           \
    SHOW(Expression);                                                          \
    join(Thread);                                                              \
  } while (0)

/// Returns when the main thread is blocked. The sleep is too long to lose a
/// race in serial mode, and the loop covers a busy machine.
static inline void awaitBlockedMain(void) {
  usleep(100000);
  for (char State = 0; State != 'S';) {
    FILE *Status = fopen("/proc/self/stat", "r");
    assert(Status && fscanf(Status, "%*d %*s %c", &State) == 1);
    fclose(Status);
  }
}

static pthread_t Interrupted;
static atomic_int StopsInterrupting;

static inline void ignoreSignal(int Number) { (void)Number; }

static inline void interruptUntilStopped(void) {
  for (; !StopsInterrupting; usleep(20000))
    pthread_kill(Interrupted, SIGUSR1);
}

/// Shows a call that only a signal handler with these flags can end.
#define SHOW_INTERRUPTED(Flags, Expression)                                    \
  do {                                                                         \
    struct sigaction Action = {.sa_handler = ignoreSignal, .sa_flags = Flags}; \
    sigaction(SIGUSR1, &Action, 0);                                            \
    Interrupted = pthread_self();                                              \
    StopsInterrupting = 0;                                                     \
    pthread_t Thread = soon(interruptUntilStopped);                            \
    SHOW(Expression);                                                          \
    StopsInterrupting = 1;                                                     \
    join(Thread);                                                              \
  } while (0)

/// A system call that no interceptor sees.
static inline long unseenCall(long Number, long Argument) {
  __asm__ volatile("syscall"
                   : "+a"(Number)
                   : "D"(Argument)
                   : "rcx", "r11", "memory");
  return Number;
}

/// A message with room for one descriptor.
struct Parcel {
  struct msghdr Message;
  struct iovec Piece;
  _Alignas(struct cmsghdr) char Control[CMSG_SPACE(sizeof(int))];
};

static inline struct msghdr *wrap(struct Parcel *Made, void *Data,
                                  size_t Size) {
  *Made = (struct Parcel){
      {0, 0, &Made->Piece, 1, Made->Control, sizeof Made->Control, 0},
      {Data, Size},
      {0}};
  return &Made->Message;
}

static inline void sendDescriptor(int Socket, int Descriptor) {
  struct Parcel Sent;
  struct cmsghdr *Part = CMSG_FIRSTHDR(wrap(&Sent, "d", 1));
  *Part = (struct cmsghdr){CMSG_LEN(sizeof(int)), SOL_SOCKET, SCM_RIGHTS};
  memcpy(CMSG_DATA(Part), &Descriptor, sizeof Descriptor);
  assert(sendmsg(Socket, &Sent.Message, 0) == 1);
}

/// -1 if it has none.
static inline int descriptorIn(struct Parcel *Received) {
  int Descriptor = -1;
  struct cmsghdr *Part = CMSG_FIRSTHDR(&Received->Message);
  if (Part)
    memcpy(&Descriptor, CMSG_DATA(Part), sizeof Descriptor);
  return Descriptor;
}

/// Runs `Body` in a child process, and returns the child's wait status.
static inline int statusOf(void (*Body)(void)) {
  pid_t Child = fork();
  if (Child == 0) {
    Body();
    _exit(0);
  }
  int Status = 0;
  assert(waitpid(Child, &Status, 0) == Child);
  return Status;
}

#endif

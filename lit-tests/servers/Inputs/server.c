// server WORD...: two workers serve a counter. The request '+' adds to it, and
// each answer is its value. The words say how the server works, and what is
// wrong with it.
#include "address.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/wait.h>

static char **Words;
static int Listener;
static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t Other = PTHREAD_MUTEX_INITIALIZER;
static char Counter;

static int has(const char *Word) {
  for (char **Each = Words; *Each; ++Each)
    if (strcmp(*Each, Word) == 0)
      return 1;
  return 0;
}

static char answer(char Request) {
  pthread_mutex_lock(&Lock);
  char Old = Counter;
#if SPLIT
  pthread_mutex_unlock(&Lock);
  pthread_mutex_lock(&Lock);
#endif
  if (has("deadlock")) {
    pthread_mutex_lock(&Other);
    pthread_mutex_unlock(&Lock);
    pthread_mutex_lock(&Lock);
    pthread_mutex_unlock(&Other);
  }
  if (has("assert"))
    assert(Counter == Old);
  char New = Counter = (char)(Old + (Request == '+'));
  pthread_mutex_unlock(&Lock);
#if OFFSET
  New += OFFSET;
#endif
  return New;
}

static void awaitRequest(int Connection) {
  if (has("poll")) {
    while (poll(&(struct pollfd){Connection, POLLIN, 0}, 1, 2) == 0) {
    }
  } else if (has("select")) {
    fd_set Set;
    FD_ZERO(&Set);
    FD_SET(Connection, &Set);
    assert(select(Connection + 1, &Set, 0, 0, 0) == 1);
  } else if (has("epoll")) {
    int Set = epoll_create1(0);
    struct epoll_event Event = {EPOLLIN, {.ptr = &Connection}};
    epoll_ctl(Set, EPOLL_CTL_ADD, Connection, &Event);
    assert(epoll_wait(Set, &Event, 1, -1) == 1);
    assert(Event.data.ptr == &Connection);
    close(Set);
  }
}

/// Returns whether there was a request.
static int serveRequest(int Connection) {
  char Byte;
  awaitRequest(Connection);
  if (has("udp")) {
    struct sockaddr_in Peer;
    struct iovec Data = {&Byte, 1};
    struct msghdr Message = {&Peer, sizeof Peer, &Data, 1, 0, 0, 0};
    assert(recvmsg(Connection, &Message, 0) == 1);
    Byte = answer(Byte);
    return sendmsg(Connection, &Message, 0) == 1;
  }
  if (read(Connection, &Byte, 1) != 1)
    return 0;
  Byte = answer(Byte);
  return write(Connection, &Byte, 1) == 1;
}

static void *work(void *Unused) {
  for (;;) {
    int Connection = has("udp") ? Listener : accept(Listener, 0, 0);
    while (serveRequest(Connection)) {
    }
    while (has("babble"))
      write(Connection, "", 1);
    close(Connection);
  }
  return Unused;
}

static void startListening(void) {
  struct Address Own = {.Type = has("udp") ? SOCK_DGRAM : SOCK_STREAM};
  if (has("tcp") || has("udp")) {
    Own.Size = sizeof Own.Internet;
    Own.Internet.sin_family = AF_INET;
    Own.Internet.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  } else {
    Own.Size = sizeof Own.Unix;
    Own.Unix.sun_family = AF_UNIX;
    snprintf(Own.Unix.sun_path, sizeof Own.Unix.sun_path, "socket-%s",
             has("taken") ? "taken" : getenv("IMPACT_RUN"));
  }
  Listener = socket(Own.Any.sa_family, Own.Type, 0);
  if (bind(Listener, &Own.Any, Own.Size) != 0) {
    perror("bind");
    exit(1);
  }
  getsockname(Listener, &Own.Any, &Own.Size);
  FILE *File = openAddressFile("w");
  fwrite(&Own, sizeof Own, 1, File);
  fclose(File);
  listen(Listener, 8);
}

int main(int Count, char **Arguments) {
  Words = Arguments + (Count > 0);
  while (has("deaf"))
    pause();
  startListening();
  if (has("daemon") && fork() != 0)
    return 0;
  if (has("prefork") && fork() != 0)
    return wait(0) < 0;
  pthread_t Worker;
  pthread_create(&Worker, 0, work, 0);
  work(0);
}

// Copying, closing and polling descriptors, and timer descriptors.
// RUN: %same %s %t
// RUN: %impact run --seed 1 --runs 10 --out %t.out -- %t \
// RUN:   | FileCheck %s --implicit-check-not "cannot see"
// CHECK: Nothing found

#include "Inputs/descriptors.h"
#include <limits.h>
#include <netdb.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/signalfd.h>
#include <sys/timerfd.h>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
int __poll_chk(struct pollfd *, nfds_t, int, size_t);
int __ppoll_chk(struct pollfd *, nfds_t, const struct timespec *,
                const sigset_t *, size_t);
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

static const struct timespec Moment = {0, 1000000}, Invalid = {0, -1};

SCENARIO(makeAndCopy) {
  SHOW(pipe2(Ends, -1));
  SHOW(pipe2(Ends, O_CLOEXEC));
  SHOW(dup(-1));
  SHOW(dup2(Ends[0], Ends[0]) == Ends[0]);
  SHOW(dup2(-1, Ends[0]));
  SHOW(dup3(Ends[0], Ends[0], 0));
  SHOW(dup3(Ends[1], Ends[0], -1));
  SHOW(fcntl64(Ends[0], F_DUPFD, 40));
  SHOW(close_range(40, 39, 0));
  SHOW(close_range(40, 40, CLOSE_RANGE_CLOEXEC));
  SHOW(fcntl(40, F_GETFD));
  SHOW_WITH(writeByte, read(40, Bytes, 1));
  SHOW(close(40));
  SHOW(close(40));
  closeEnds();
  sigset_t None;
  sigemptyset(&None);
  Ends[0] = signalfd(-1, &None, 0);
  SHOW(write(Ends[0], Bytes, 1));
  SHOW(signalfd(0, &None, 0));
  Ends[1] = inotify_init();
  SHOW(write(Ends[1], Bytes, 1));
  SHOW(inotify_init1(-1));
  SHOW(eventfd(0, -1));
  SHOW(epoll_create(0));
  closeEnds();
}

enum { WaysToClose = 6 };
static int Way, Closed;

/// Closes the highest descriptor, in the way that `Way` says.
static void closeSomehow(int Descriptor) {
  if (Way == 0)
    close_range(Descriptor, Descriptor, 0);
  else if (Way == 1)
    closefrom(Descriptor);
  else if (Way == 2)
    fclose(
        fdopen(Descriptor, fcntl(Descriptor, F_GETFL) & O_WRONLY ? "w" : "r"));
  else if (Way == 3)
    unseenCall(SYS_close, dup2(0, Descriptor));
  else if (Way == 4)
    unseenCall(SYS_close, dup3(0, Descriptor, 0));
  else
    unseenCall(SYS_close, Descriptor);
}

static void hangUp(void) {
  Closed = Way;
  closeSomehow(Ends[1]);
}

// Reading `Closed` is a race unless the close orders memory.
SCENARIO(closesEndStreams) {
  for (Way = 0; Way < WaysToClose - 1; ++Way) {
    makePipe();
    SHOW_WITH(hangUp, read(Ends[0], Bytes, 1) == 0 ? Closed : -1);
    close(Ends[0]);
  }
}

// The close races with the read, as this scenario needs.
const char *__tsan_default_suppressions(void) { // NOLINT
  return "race:closeUnderReader";
}

static void closeUnderReader(void) {
  awaitBlockedMain();
  close(Ends[0]);
  writeByte();
}

SCENARIO(closeLeavesCallBlocked) {
  makePipe();
  SHOW_WITH(closeUnderReader, read(Ends[0], Bytes, 1));
  // Now the pipe has no reader.
  struct pollfd Entry = {Ends[1], 0, 0};
  SHOW(poll(&Entry, 1, -1));
  close(Ends[1]);
}

SCENARIO(countsWaitingBytes) {
  makePipe();
  int Count = -1;
  SHOW(write(Ends[1], "abc", 3));
  SHOW(ioctl(Ends[0], FIONREAD, &Count));
  SHOW(Count);
  SHOW(ioctl(-1, FIONREAD, &Count));
}

SCENARIO(looksUpAddresses) {
  struct addrinfo Wanted = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV};
  struct addrinfo *Found;
  SHOW(getaddrinfo("no number", "80", &Wanted, &Found));
  SHOW(getaddrinfo("127.0.0.1", "80", &Wanted, &Found));
  for (struct addrinfo *Each = Found; Each; Each = Each->ai_next)
    SHOW(Each->ai_socktype + Each->ai_addrlen);
  freeaddrinfo(Found);
}

SCENARIO(polls) {
  makePipe();
  struct pollfd Entries[] = {{Ends[0], POLLIN, 0}, {-1, POLLIN, 0}};
  SHOW(poll(Entries, 2, 1));
  SHOW(poll(0, 0, 1));
  SHOW(poll(0, 1, -1));
  SHOW(ppoll(Entries, 2, &Moment, 0));
  SHOW(ppoll(Entries, 2, &Invalid, 0));
  SHOW_INTERRUPTED(SA_RESTART, poll(Entries, 2, -1));
  SHOW_WITH(writeByte, __poll_chk(Entries, 2, -1, sizeof Entries));
  SHOW(__ppoll_chk(Entries, 2, 0, 0, sizeof Entries));
  closeEnds();
  SHOW(poll(Entries, 2, -1));
  SHOW(Entries[0].revents);
}

static fd_set Sets[3];

static fd_set *setOf(int Which, int Descriptor) {
  FD_ZERO(&Sets[Which]);
  FD_SET(Descriptor, &Sets[Which]);
  return &Sets[Which];
}

SCENARIO(selects) {
  int HungUp[2], Broken[2];
  assert(pipe(HungUp) == 0 && pipe(Broken) == 0);
  makePipe();
  close(HungUp[1]);
  close(Broken[0]);
  SHOW(select(64, setOf(0, HungUp[0]), 0, 0, 0));
  SHOW(select(64, setOf(0, Broken[1]), setOf(1, Broken[1]), 0, 0));
  struct timeval Time = {0, 1000};
  SHOW(select(64, 0, setOf(1, HungUp[0]), setOf(2, Broken[1]), &Time));
  SHOW(Time.tv_usec + FD_ISSET(HungUp[0], &Sets[1]));
  SHOW_WITH(writeByte, select(64, setOf(0, Ends[0]), setOf(1, HungUp[0]),
                              setOf(2, Broken[1]), 0));
  assert(read(Ends[0], Bytes, 1) == 1);
  SHOW_WITH(writeByte,
            pselect(INT_MAX, setOf(0, Ends[0]), 0, setOf(2, HungUp[0]), 0, 0));
  SHOW(select(64, setOf(0, HungUp[1]), 0, 0, 0));
  SHOW(select(-1, 0, 0, 0, &Time));
  SHOW(select(-1, setOf(0, Ends[1]), 0, 0, 0));
  SHOW(select(0, 0, 0, 0, &(struct timeval){0, -1}));
  SHOW(pselect(0, 0, 0, 0, &Moment, 0));
  SHOW(pselect(64, setOf(0, Ends[1]), 0, 0, &Invalid, 0));
  SHOW_INTERRUPTED(SA_RESTART, select(64, setOf(0, Ends[1]), 0, 0, 0));
  closefrom(HungUp[0]);
}

SCENARIO(epolls) {
  makePipe();
  int Set = epoll_create1(0);
  struct epoll_event Event = {EPOLLIN | EPOLLET, {0}};
  SHOW(epoll_ctl(Set, EPOLL_CTL_ADD, Ends[0], &Event));
  SHOW(epoll_ctl(Set, EPOLL_CTL_ADD, Ends[0], &Event));
  SHOW(epoll_wait(Set, &Event, 0, -1));
  SHOW(epoll_wait(Ends[0], &Event, 1, -1));
  SHOW(epoll_wait(-1, &Event, 1, -1));
  SHOW(read(Set, Bytes, 1));
  SHOW(write(Set, Bytes, 1));
  SHOW(epoll_pwait2(Set, &Event, 1, &Invalid, 0));
  SHOW_WITH(writeByte, epoll_wait(Set, &Event, 1, -1));
  SHOW(epoll_pwait(Set, &Event, 1, 1, 0));
  SHOW_WITH(writeByte, epoll_pwait2(Set, &Event, 1, 0, 0));
  SHOW_INTERRUPTED(SA_RESTART, epoll_wait(Set, &Event, 1, -1));
  close(Set);
  closeEnds();
}

static const struct itimerspec Often = {{0, 1000000}, {0, 1000000}},
                               Seldom = {{600, 0}, {600, 0}}, Off;
static int Timer;

static void startTimer(const struct itimerspec *Setting) {
  Timer = timerfd_create(CLOCK_MONOTONIC, 0);
  assert(timerfd_settime(Timer, 0, Setting, 0) == 0);
}

static long ticksOf(int Descriptor) {
  long Ticks = 0;
  return read(Descriptor, &Ticks, sizeof Ticks) < 0 ? -1 : Ticks;
}

SCENARIO(timers) {
  SHOW(timerfd_create(CLOCK_PROCESS_CPUTIME_ID, 0));
  SHOW(timerfd_create(CLOCK_MONOTONIC, EFD_SEMAPHORE));
  startTimer(&Seldom);
  struct itimerspec Setting = Off;
  SHOW(timerfd_settime(Timer, 4, &Off, 0));
  SHOW(timerfd_settime(Timer, 0, 0, 0));
  SHOW(timerfd_settime(Timer, 0, &(struct itimerspec){Invalid, Moment}, 0));
  SHOW(timerfd_settime(0, 0, &Off, 0));
  SHOW(timerfd_gettime(0, &Setting));
  SHOW(timerfd_gettime(Timer, 0));
  SHOW(write(Timer, Bytes, 8));
  SHOW(read(Timer, Bytes, 4));
  SHOW(timerfd_gettime(Timer, &Setting));
  SHOW(Setting.it_interval.tv_sec + (Setting.it_value.tv_sec > 500));
  Setting = Often;
  SHOW(timerfd_settime(Timer, 0, &Setting, &Setting));
  SHOW(Setting.it_interval.tv_sec);
  usleep(10000);
  SHOW(ticksOf(Timer) >= 5);

  // A new setting drops the ticks, and one in the past gives all that are due.
  usleep(2000);
  SHOW(timerfd_settime(Timer, 0, &Off, 0));
  fcntl(Timer, F_SETFL, O_NONBLOCK);
  SHOW(ticksOf(Timer));
  close(Timer);
  Timer = timerfd_create(CLOCK_REALTIME, TFD_CLOEXEC);
  Setting = (struct itimerspec){{600, 0}, after(CLOCK_REALTIME, 0)};
  Setting.it_value.tv_sec -= 1500;
  SHOW(timerfd_settime(Timer, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET,
                       &Setting, 0));
  SHOW(ticksOf(Timer));
  close(Timer);
}

static int copyThroughSocket(int Descriptor) {
  struct Parcel Got;
  sendDescriptor(Ends[1], Descriptor);
  assert(recvmsg(Ends[0], wrap(&Got, Bytes, 1), 0) == 1);
  return descriptorIn(&Got);
}

SCENARIO(timerOutlivesItsDescriptor) {
  makePair(SOCK_STREAM);
  startTimer(&Often);
  for (Way = 0; Way < WaysToClose; ++Way) {
    int Copy = dup(Timer);
    dup2(Copy, 50);
    closeSomehow(50);
    close(Timer);
    dup3(Copy, 50, 0);
    close(Copy);
    Timer = fcntl(50, F_DUPFD_CLOEXEC, 0);
    closeSomehow(50);
    SHOW(ticksOf(Timer) > 0 && ticksOf(Timer) > 0);
  }
  for (int IsUnseen = 0; IsUnseen < 2; ++IsUnseen) {
    int Copy =
        IsUnseen ? (int)unseenCall(SYS_dup, Timer) : copyThroughSocket(Timer);
    close(Timer);
    SHOW(ticksOf(Copy) > 0 && ticksOf(Copy) > 0);
    close(Copy);
    startTimer(&Often);
  }
  close(Timer);
  closeEnds();
}

SCENARIO(ticksStayOutOfOtherFiles) {
  for (Way = 0; Way < WaysToClose; ++Way)
    for (int Kind = 0; Kind < 3; ++Kind) {
      startTimer(&Often);
      closeSomehow(Timer);
      int File = Kind == 0   ? memfd_create("file", 0)
                 : Kind == 1 ? eventfd(0, EFD_NONBLOCK)
                             : timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK);
      assert(File == Timer);
      usleep(3000);
      SHOW(Kind == 0 ? lseek(File, 0, SEEK_END) : ticksOf(File));
      close(File);
    }
}

static void readInChild(void) {
  struct itimerspec Setting;
  SHOW(ticksOf(Timer) > 0 && ticksOf(Timer) > 0);
  SHOW(timerfd_gettime(Timer, &Setting));
  SHOW(Setting.it_interval.tv_nsec);
  close(Timer);
}

static void setInChild(void) {
  struct itimerspec Soon = {{0, 0}, after(CLOCK_MONOTONIC, 20)}, Old;
  SHOW(timerfd_settime(Timer, TFD_TIMER_ABSTIME, &Soon, &Old));
  SHOW(Old.it_interval.tv_nsec);
}

SCENARIO(timersAcrossFork) {
  startTimer(&Often);
  SHOW(statusOf(readInChild));
  SHOW(ticksOf(Timer) > 0 && ticksOf(Timer) > 0);
  SHOW(statusOf(setInChild));
  SHOW(ticksOf(Timer));
  close(Timer);

  makePipe();
  startTimer(&Often);
  pid_t Child = fork();
  if (Child == 0)
    _exit(read(Ends[0], Bytes, 1) == 1 && ticksOf(Timer) > 0 &&
          ticksOf(Timer) > 0);
  close(Timer);
  writeByte();
  int Status = 0;
  waitpid(Child, &Status, 0);
  SHOW(WEXITSTATUS(Status));
  closeEnds();
}

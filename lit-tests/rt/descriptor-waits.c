// Which waits on descriptors are deadlocks. It depends on the open file, and not
// on the descriptor's number.
// RUN: %cc -g -O1 %s -o %t
// RUN: for name in fullSocket fullStream unseenCopy closedUnderReader stoppedTimer; do \
// RUN:   %exits 66 %search -- %t $name 2>&1 | FileCheck %s || exit; done
// CHECK: Finding: deadlock

// Another process may end these waits.
// RUN: rm -f %t.fifo && mkfifo %t.fifo
// RUN: for name in numberReused setGrowsOutwards; do \
// RUN:   (sleep 0.2; timeout 60 tee %t.fifo <<< x) & \
// RUN:   FIFO=%t.fifo IMPACT_OPTIONS=mode=serial %t $name || exit; done

// Writing to a copy of standard output orders nothing.
// RUN: %exits 66 %t copyOfOutput 2>&1 | grep data-race

// A fortified call fails as glibc's does.
// RUN: %exits 134 %t overflow 2>&1 | grep "buffer overflow detected"

#include "../calls/Inputs/descriptors.h"
#include <sys/epoll.h>
#include <sys/timerfd.h>

SCENARIO(fullSocket) {
  makePair(SOCK_STREAM);
  join(start(idle));
  for (;;)
    writeByte();
}

SCENARIO(fullStream) {
  makePair(SOCK_STREAM);
  join(start(idle));
  for (FILE *Stream = fdopen(Ends[1], "w");; fflush(Stream))
    fputc('x', Stream);
}

static void readOnce(void) { assert(read(Ends[0], Bytes, 8) > 0); }

SCENARIO(unseenCopy) {
  makePipe();
  Ends[0] = (int)unseenCall(SYS_dup, Ends[0]);
  join(start(readOnce));
}

// Closing a descriptor does not wake a thread that is blocked on it.
SCENARIO(closedUnderReader) {
  makePipe();
  pthread_t Reader = start(readOnce);
  usleep(100000);
  close(Ends[0]);
  join(Reader);
}

SCENARIO(stoppedTimer) {
  int Timer = timerfd_create(CLOCK_MONOTONIC, 0);
  timerfd_settime(Timer, 0, &(struct itimerspec){{0, 0}, {1, 0}}, 0);
  Ends[0] = dup(Timer);
  close(Timer);
  readOnce();
  join(start(readOnce));
}

SCENARIO(numberReused) {
  makePipe();
  unseenCall(SYS_close, Ends[0]);
  assert(open(getenv("FIFO"), O_RDWR) == Ends[0]);
  join(start(readOnce));
}

static struct epoll_event Event = {EPOLLIN, {0}};

static void addFifo(void) {
  epoll_ctl(Ends[0], EPOLL_CTL_ADD, open(getenv("FIFO"), O_RDWR), &Event);
}

SCENARIO(setGrowsOutwards) {
  Ends[0] = epoll_create1(0);
  soon(addFifo);
  assert(epoll_wait(Ends[0], &Event, 1, -1) == 1);
}

static FILE *Log;
static volatile int Shared;
static atomic_int HasLogged;

static void writeAndLog(void) {
  Shared = 1;
  fputs("written\n", Log);
  atomic_store_explicit(&HasLogged, 1, memory_order_relaxed);
}

SCENARIO(copyOfOutput) {
  makePipe();
  writeByte();
  Log = fdopen(dup(1), "w");
  pthread_t Writer = start(writeAndLog);
  while (!atomic_load_explicit(&HasLogged, memory_order_relaxed)) {
  }
  readOnce();
  Shared = 2;
  join(Writer);
}

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
ssize_t __read_chk(int, void *, size_t, size_t);

SCENARIO(overflow) { __read_chk(0, Bytes, 2, 1); }

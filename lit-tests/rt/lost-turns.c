// A thread that blocks or spins where Impact cannot see loses the turn, and gets
// it again when it is next seen. The report says that the run may not repeat.
// RUN: %clang -c %S/Inputs/unseen.c -o %t.o
// RUN: %cc -g -O1 %s %t.o -o %t -l:libgomp.so.1
// RUN: %search --runs 20 -- %t streamOnPipe | FileCheck %s -DCALL=fgetwc
// RUN: %search --runs 20 -- %t rawSystemCalls | grep "cannot see"
// RUN: %search --runs 20 -- %t unseenSpin | FileCheck %s -DCALL=spinUnseen
// RUN: %search --runs 20 -- %t asynchronousRead
// CHECK: where Impact cannot see, in [[CALL]] at lost-turns.c:
// CHECK: Nothing found

// Random programs, in which a token passes by seen and unseen means.
// RUN: for name in hold pos random pct swap; do \
// RUN:   %search --runs 12 --strategy $name --option expects_lost_turns=1 \
// RUN:     -- %t randomRelay || exit; done
// RUN: for name in oldest newest; do \
// RUN:   IMPACT_OPTIONS=mode=serial:picker=$name:seed=1:detect=none:expects_lost_turns=1 \
// RUN:   %t randomRelay || exit; done

// What would fail by itself still does.
// RUN: %exits 66 %search -- %t aloneWithAlarm 2>&1 | grep "its own timer sent SIGALRM"
// RUN: %exits 66 %search -- %t unseenDeadlock 2>&1 \
// RUN:   | FileCheck %s --check-prefix=UNSEEN
// UNSEEN: Finding: deadlock
// UNSEEN: waits in waitUnseen

// Threads that wait for each other on their own connection are a finding.
// RUN: %exits 66 %search -- %t silentConnection 2>&1 \
// RUN:   | FileCheck %s --check-prefix=DEADLOCK
// DEADLOCK: deadlock
// DEADLOCK: waits in recv

#include "Inputs/test.h"
#include <aio.h>
#include <netinet/in.h>
#include <sys/random.h>
#include <sys/time.h>
#include <wchar.h>

static int Ends[2];

static void writeLine(void) {
  usleep(1000);
  assert(write(Ends[1], "line\n", 5) == 5);
}

SCENARIO(streamOnPipe) {
  assert(pipe(Ends) == 0);
  pthread_t Writer = start(writeLine);
  assert(fgetwc(fdopen(Ends[0], "r")) == 'l');
  join(Writer);
}

SCENARIO(aloneWithAlarm) {
  assert(pipe(Ends) == 0);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 1000}}, 0);
  fgetwc(fdopen(Ends[0], "r"));
}

// NOLINTNEXTLINE(readability-identifier-naming)
void GOMP_parallel(void *(*)(void *), void *, unsigned Threads, unsigned Flags);

SCENARIO(rawSystemCalls) { GOMP_parallel(runBody, (void *)idle, 2, 0); }

static int Ready;
void spinUnseen(const int *Word);
void waitUnseen(const int *Word);
void postUnseen(int *Word);

static void setReadyLate(void) {
  usleep(1000);
  Ready = 1;
}

SCENARIO(unseenSpin) {
  start(setReadyLate);
  spinUnseen(&Ready);
}

static void waitForEver(void) { waitUnseen(&Ready); }

SCENARIO(unseenDeadlock) { join(start(waitForEver)); }

// glibc's own thread does the reading, in real time. The sleeps must wait for it.
SCENARIO(asynchronousRead) {
  assert(pipe(Ends) == 0);
  char Line[5];
  struct aiocb Request = {
      .aio_fildes = Ends[0], .aio_buf = Line, .aio_nbytes = sizeof Line};
  assert(aio_read(&Request) == 0);
  pthread_t Writer = start(writeLine);
  for (int Try = 0; aio_error(&Request) == EINPROGRESS; ++Try)
    assert(Try < 1000 && usleep(10000) == 0);
  assert(aio_return(&Request) == sizeof Line);
  join(Writer);
}

enum { Runners = 3, Legs = 9 };
static int Batons[Legs + 1], LegsRun;
static unsigned char Means[Legs + 1];
static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;

static void *runLegs(void *First) {
  for (long Leg = (long)First; Leg < Legs; Leg += Runners) {
    if (Means[Leg] & 1)
      usleep(100);
    (Means[Leg] & 6 ? waitUnseen : spinUnseen)(&Batons[Leg]);
    pthread_mutex_lock(&Mutex);
    assert(LegsRun == Leg);
    ++LegsRun;
    pthread_mutex_unlock(&Mutex);
    postUnseen(&Batons[Leg + 1]);
  }
  return 0;
}

// In serial mode the random bytes follow the run's seed.
SCENARIO(randomRelay) {
  assert(getrandom(Means, sizeof Means, 0) == sizeof Means);
  pthread_t Threads[Runners];
  for (long Index = 0; Index < Runners; ++Index)
    pthread_create(&Threads[Index], 0, runLegs, (void *)Index);
  postUnseen(&Batons[0]);
  for (int Index = 0; Index < Runners; ++Index)
    join(Threads[Index]);
  assert(LegsRun == Legs);
}

static void receiveByte(int Socket) {
  char Byte = 0;
  recv(Socket, &Byte, 1, 0);
}
static void receiveAsClient(void) { receiveByte(Ends[0]); }

SCENARIO(silentConnection) {
  struct sockaddr_in Address = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {0}};
  socklen_t Size = sizeof Address;
  int Listener = socket(AF_INET, SOCK_STREAM, 0);
  assert(bind(Listener, (struct sockaddr *)&Address, Size) == 0);
  listen(Listener, 1);
  getsockname(Listener, (struct sockaddr *)&Address, &Size);
  Ends[0] = socket(AF_INET, SOCK_STREAM, 0);
  assert(connect(Ends[0], (struct sockaddr *)&Address, Size) == 0);
  start(receiveAsClient);
  receiveByte(accept(Listener, 0, 0));
}

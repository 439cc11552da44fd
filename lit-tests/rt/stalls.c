// A thread stuck where Impact cannot take the turn from it is an error that
// names the call. It is neither a hang nor a finding.
// RUN: %clang -c %S/Inputs/unseen.c -o %t.o
// RUN: %cc -g -O1 %s %t.o -o %t -l:libgomp.so.1
// RUN: %t streamOnPipe
// RUN: %exits 2 %search -- %t streamOnPipe 2>&1 | FileCheck %s -DCALL=fgetwc
// RUN: %exits 2 %search -- %t aloneWithAlarm 2>&1 | FileCheck %s -DCALL=fgetwc
// RUN: %t rawSystemCalls
// RUN: %exits 2 %search -- %t rawSystemCalls 2>&1 \
// RUN:   | FileCheck %s -DCALL=GOMP_parallel
// RUN: %exits 2 %search --option stall_seconds=1 -- %t unseenSpin 2>&1 \
// RUN:   | FileCheck %s -DCALL=spinUnseen
// CHECK-NOT: WARNING
// CHECK: in [[CALL]]{{.*}} at {{.*}}stalls.c:{{.*}}--mode native

// Threads that wait for each other on their own connection are a finding.
// RUN: %exits 66 %search -- %t silentConnection 2>&1 \
// RUN:   | FileCheck %s --check-prefix=DEADLOCK
// DEADLOCK: deadlock
// DEADLOCK: waits in recv

#include "Inputs/test.h"
#include <netinet/in.h>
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
  alarm(1);
  fgetwc(fdopen(Ends[0], "r"));
}

// NOLINTNEXTLINE(readability-identifier-naming)
void GOMP_parallel(void *(*)(void *), void *, unsigned Threads, unsigned Flags);

SCENARIO(rawSystemCalls) { GOMP_parallel(runBody, (void *)idle, 2, 0); }

static int Ready;
void spinUnseen(const int *Word);

static void setReadyLate(void) {
  usleep(1000);
  Ready = 1;
}

SCENARIO(unseenSpin) {
  start(setReadyLate);
  spinUnseen(&Ready);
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

// What needs no hook is left out and counted, and its near misses are not.
// RUN: %cc -g -O2 -fimpact-stats -S -emit-llvm %s -o %t.ll 2> %t.counts
// RUN: FileCheck %s < %t.ll
// RUN: FileCheck %s --check-prefix=COUNTS < %t.counts
// COUNTS: left out {{[1-9][0-9]*}} private, 0 ignored, 1 dominated, 0 in loop ranges, 2 silent calls
#include <errno.h>
#include <math.h>

#define APART __attribute__((noinline))
void unknown(void *);

// CHECK-LABEL: define {{.*}} @keepsLocal(
// CHECK-NOT:   __impact_{{read|write|calls}}
// CHECK-LABEL: define {{.*}} @fillLocal(
// CHECK-NOT:   __impact_{{read|write|calls}}
// CHECK:       ret void
APART static void fillLocal(int *Out, int Index) { Out[Index] = Index; }
int keepsLocal(int Index) {
  int Local[8] = {0};
  fillLocal(Local, Index);
  return Local[3];
}

// CHECK-LABEL: define {{.*}} @lendsLocal(
// CHECK:       __impact_write4
APART void passOn(int *Lent) { unknown(Lent); }
void lendsLocal(void) {
  int Local = 1;
  passOn(&Local);
}

// Only a signal handler can come between a call and a read of its errno.
// CHECK-LABEL: define {{.*}} @usesErrno(
// CHECK-NOT:   __impact_write
// CHECK:       call void @unknown
// CHECK:       __impact_read4
int usesErrno(void) {
  errno = 0;
  unknown(0);
  return errno;
}

// CHECK-LABEL:   define {{.*}} @dominated(
// CHECK:         __impact_read4
// CHECK-NOT:     __impact_read4
// CHECK:         call void @unknown
// CHECK:         __impact_read4
int dominated(int *Shared, char *Alias) {
  int Sum = *Shared;
  *Alias = 0;
  Sum += *Shared;
  unknown(0);
  return Sum + *Shared;
}

// CHECK-LABEL:   define {{.*}} @polled(
// CHECK-COUNT-2: __impact_read4
int polled(const volatile int *Shared) {
  int First = *Shared;
  return *Shared - First;
}

// CHECK-LABEL: define {{.*}} @arithmetic(
// CHECK-NOT:   __impact_calls
// CHECK:       ret double
double arithmetic(double Angle) { return tan(Angle) + 1; }

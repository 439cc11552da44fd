// RUN: %cc -g -O0 -c %s -o %t.o && %clang %t.o %trace -o %t && %t | FileCheck %s
// RUN: %cxx -x c++ -O2 -c %s -o %t.o && %clang %t.o %trace -o %t && %t | FileCheck %s

// Without the plugin they need no library and leave no code.
// RUN: %clang -std=c99 -Wall -Wextra -pedantic -Werror -I%root/include %s -o %t && %t | count 0
// RUN: %clang -O1 -S -emit-llvm -I%root/include %s -o - | not grep 'call '
#include <impact/impact.h>

int Unchecked;
IMPACT_IGNORE static void ignored(void) { Unchecked = 1; }

int main(void) {
  // CHECK: before-lock 0x10 0 main:[[@LINE+1]]
  IMPACT_BEFORE_LOCK(16);
  // CHECK-NEXT: after-lock-shared 0x10 0
  IMPACT_AFTER_LOCK_SHARED(16);
  // CHECK-NEXT: after-try 0x10 0x1
  IMPACT_AFTER_TRY_LOCK(16, 5);
  // CHECK-NEXT: before-unlock 0x10 0
  IMPACT_BEFORE_UNLOCK(16);
  // CHECK-NEXT: after-wait 0x20 0x10
  IMPACT_AFTER_WAIT(32, 16);
  // CHECK-NEXT: before-signal 0x20 0
  IMPACT_BEFORE_SIGNAL(32);
  // CHECK-NEXT: happens-before 0x30 0
  IMPACT_HAPPENS_BEFORE(48);
  // CHECK-NEXT: happens-after 0x30 0
  IMPACT_HAPPENS_AFTER(48);
  // CHECK-NEXT: before-observed 0 0 main:[[@LINE+2]]
  // CHECK-NEXT: after-observed 0 0 main:[[@LINE+1]]
  IMPACT_OBSERVE(0);
  // CHECK-NOT: {{.}}
  ignored();
  return 0;
}

// A very long block is cut into pieces, and the program still works.
// RUN: %cc -O2 -g %s -S -emit-llvm -o - | FileCheck %s
// RUN: %cc -O2 -g %s -o %t && %t
// RUN: %cc -O0 %s -o %t && %t

#define TEN(X) X X X X X X X X X X
volatile int Count;

// CHECK-LABEL: @countFar(
// CHECK-COUNT-3: callbr void asm sideeffect ""
__attribute__((noinline)) void countFar(void) {
  TEN(TEN(TEN(Count = Count + 1;)))
}

// CHECK-LABEL: @main(
// CHECK-NOT: callbr
int main(void) {
  countFar();
  return Count != 1000;
}

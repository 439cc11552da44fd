// Each kind of plain access gets a hook of its size; private memory gets none.
// RUN: %instrument -g -O0 %s %trace -o %t && %t | FileCheck %s --match-full-lines
// RUN: %instrument -g -O2 %s %trace -o %t && %t | FileCheck %s --match-full-lines
// RUN: env TRACE=globals %t | FileCheck %s --check-prefix=GLOBAL
// GLOBAL: global Source 40
#include <string.h>

#define STEP __attribute__((noinline)) void
typedef int Wide __attribute__((vector_size(32)));
struct Block {
  long Words[5];
} Source, Target;
char Byte;
short Half;
volatile int Flag;
long double Extended;
Wide Vector;
size_t Length = 7;
const int Table[] = {1, 2, 3};

// CHECK:      write 1 Byte {{.*}} > scalars:[[@LINE+5]]
// CHECK-NEXT: write 2 Half {{.*}}
// CHECK-NEXT: write 4 Flag {{.*}}
// CHECK-NEXT: write 10 Extended {{.*}}
STEP scalars(void) {
  Byte = 1;
  Half = 2;
  Flag = 3;
  Extended = 4;
}

// CHECK-NEXT: read 32 Vector {{.*}}
// CHECK-NEXT: write 32 Vector {{.*}}
STEP vectors(void) { Vector += 1; }

// CHECK-NEXT: read 40 Target {{.*}} > copy:[[@LINE+2]]
// CHECK-NEXT: write 40 Target {{.*}} > copy:[[@LINE+1]]
STEP copy(void) { Target = Source; }

// CHECK-NEXT: read 8 Length {{.*}}
// CHECK-NEXT: write 7 Target {{.*}}
STEP fill(void) { memset(&Target, 0, Length); }

// CHECK-NEXT: read 7 {{.*}} > compare:[[@LINE+3]]
// CHECK-NEXT: read 7 {{.*}} > compare:[[@LINE+2]]
__attribute__((noinline)) int compare(size_t Size) {
  return memcmp(&Source, &Target, Size);
}

// CHECK-NOT: {{.}}
__attribute__((noinline)) int lookUp(int Index) {
  int Local[3] = {0};
  Local[Index] = Table[Index];
  return Local[0];
}

int main(int Count, char **Arguments) {
  (void)Arguments;
  scalars();
  vectors();
  copy();
  fill();
  return compare(Count + 6) + lookUp(Count);
}

// A loop offers the runtime one hook for all that a site touches. If that is
// declined, each access has its own, at the same site.
// RUN: %instrument -g -O2 %s %trace -o %t
// RUN: env TRACE=sweeps %t | FileCheck %s --implicit-check-not=sweep
// RUN: %t | FileCheck %s --check-prefix=SINGLE --implicit-check-not=sweep

#define APART __attribute__((noinline))
long Items[64];

// CHECK:         write-sweep 512 Out[] main:{{.*}} > up:[[@LINE+5]]
// SINGLE-COUNT-64: write 8 Out[] main:{{.*}} > up:[[@LINE+4]]
APART void up(long *Out, int Count) {
#pragma clang loop vectorize(disable) interleave(disable)
  for (long Index = 0; Index < Count; ++Index)
    Out[Index] = Index;
}

// CHECK-NEXT: read-sweep 512 In[] main:{{.*}} > down:[[@LINE+5]]
APART long down(const long *In, int Count) {
  long Hash = 0;
#pragma clang loop unroll(disable)
  for (long Index = Count - 1; Index >= 0; --Index)
    Hash = Hash * 31 + In[Index];
  return Hash;
}

// Vectorised, and within another loop.
// CHECK-COUNT-2: write-sweep 256 Out[] main:{{.*}} > rows:[[@LINE+4]]
APART void rows(long *Out, int Count, int Width) {
  for (int Row = 0; Row < Count; ++Row)
    for (int At = Row * Width; At < (Row + 1) * Width; ++At)
      Out[At] = At;
}

// Gaps, early exits and volatile accesses rule a sweep out.
APART void gaps(long *Out, int Count) {
  for (long Index = 0; Index < Count; Index += 2)
    Out[Index] = 1;
}

APART long search(const long *In, int Count) {
  for (long Index = 0; Index < Count; ++Index)
    if (In[Index] == 5)
      return Index;
  return -1;
}

APART void visible(volatile long *Out, int Count) {
  for (long Index = 0; Index < Count; ++Index)
    Out[Index] = 1;
}

int main(int One, char **Arguments) {
  (void)Arguments;
  up(Items, 64 * One);
  long Hash = down(Items, 64 * One);
  rows(Items, 2 * One, 32 * One);
  gaps(Items, 64 * One);
  long Found = search(Items, 64 * One);
  visible(Items, 64 * One);
  return Hash == 0 || Found != 5;
}

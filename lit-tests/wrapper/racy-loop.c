// Threads can switch inside an optimised loop that would otherwise have one
// hook for all its accesses.
// RUN: %cc -O2 -fimpact-stats %s -o %t 2>&1 | grep -E ' [1-9][0-9]* in loop ranges'
// RUN: %exits 66 %impact run --detect heap --seed 1 --out %t.out -- %t | grep 'Finding: crash'
#include <assert.h>
#include <pthread.h>

long Items[8];
long Count = 8;

static void *fill(void *Unused) {
  for (long Index = 0, End = Count; Index < End; ++Index)
    Items[Index] = Index + 1;
  return Unused;
}

int main(void) {
  pthread_t Other;
  pthread_create(&Other, 0, fill, 0);
  long First = *(volatile long *)&Items[0];
  long Last = *(volatile long *)&Items[7];
  assert(!First || Last);
  return pthread_join(Other, 0);
}

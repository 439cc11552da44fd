// What the site table says of each site.
// RUN: %instrument -g -O2 %s %trace -o %t && env TRACE=sites %t | FileCheck %s
#include <assert.h>
#include <pthread.h>

struct Queue {
  pthread_mutex_t Lock;
  int Head, Slots[4];
} Shared;

void push(struct Queue *Into, int *Source, int Count) {
  // CHECK: push sync pthread_mutex_lock(Queue::Lock) [] table.c:[[@LINE+1]]
  pthread_mutex_lock(&Into->Lock);
  // CHECK-NEXT: push call __assert_fail
  assert(Count < 4);
  for (int Index = 0; Index < Count; ++Index) {
    // CHECK-NEXT: push load Source[]() [L]
    if (Source[Index])
      // CHECK-NEXT: push store Queue::Slots[]() [LB]
      Into->Slots[Index] = 1;
    // CHECK-NEXT: push store *Source() [L]
    *Source = 0;
  }
  // CHECK-NEXT: push store Shared.Head() []
  Shared.Head = Count;
  // CHECK-NEXT: push sync pthread_mutex_unlock(Queue::Lock) []
  pthread_mutex_unlock(&Into->Lock);
}

// CHECK-NEXT: main call push(Shared,Count) [] table.c:[[@LINE+4]]
// CHECK-NOT: {{.}}
int main(int Count, char **Arguments) {
  (void)Arguments;
  push(&Shared, 0, Count);
}

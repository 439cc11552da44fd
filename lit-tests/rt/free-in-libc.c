// localtime frees a string while it holds a lock of the C library's. A thread
// that was paused there would block the next one out of Impact's sight.
// RUN: %cc -g -pthread %s -o %t
// RUN: %impact run --seed 1 --runs 200 --detect none --out %t.out -- %t \
// RUN:   | FileCheck %s --implicit-check-not 'cannot see'
// CHECK: Nothing found

#include <pthread.h>
#include <time.h>

static void *askTime(void *Unused) {
  for (time_t Time = 0; Time < 5; ++Time)
    localtime(&Time);
  return Unused;
}

int main(void) {
  pthread_t Threads[3];
  for (int Index = 0; Index < 3; ++Index)
    pthread_create(&Threads[Index], 0, askTime, 0);
  for (int Index = 0; Index < 3; ++Index)
    pthread_join(Threads[Index], 0);
}

// However a program exits, a finding changes its status of 0, and no other.
// RUN: %cc -g -O1 %s -o %t
// RUN: for way in 0 1 2 3 4; do \
// RUN:   %exits 66 %t $way 0 && %exits 5 %t $way 5 || exit; done

#include <pthread.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static volatile int Shared;

static void *race(void *Unused) {
  Shared = 1;
  return Unused;
}

static void exitGroup(int Status) { syscall(SYS_exit_group, Status); }

int main(int Count, char **Arguments) {
  void (*Ways[])(int) = {exit, quick_exit, _exit, _Exit, exitGroup};
  pthread_t Other;
  pthread_create(&Other, 0, race, 0);
  // The sleep orders nothing, but keeps the two writes out of one instant.
  usleep(50000);
  race(0);
  pthread_join(Other, 0);
  if (Count == 3)
    Ways[Arguments[1][0] - '0'](Arguments[2][0] - '0');
  return 1;
}

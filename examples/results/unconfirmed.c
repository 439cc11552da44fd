// A file orders the two accesses, and Impact does not follow files.
#include <pthread.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

int Result;

static void *work(void *Unused) {
  Result = 42;
  mkdir("done", 0700);
  return Unused;
}

int main(void) {
  pthread_t Worker;
  rmdir("done");
  pthread_create(&Worker, NULL, work, NULL);
  while (access("done", F_OK) != 0)
    usleep(1000);
  printf("%d\n", Result);
  return pthread_join(Worker, NULL);
}

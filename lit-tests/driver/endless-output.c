// A program that prints without end is a timeout like any other.
// RUN: %fresh && %cc -g -pthread %s -o app
// RUN: for way in write stderr puts printf thread nonblocking; do \
// RUN:   %exits 66 %impact run --timeout 0.3 -- ./app $way | FileCheck %s || exit 1; \
// RUN: done
// RUN: %exits 66 %impact run --timeout 0.3 --mode native -- ./app write | FileCheck %s
// CHECK: Finding: timeout
// CHECK: had not ended after 0.3 s

#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static char Block[1 << 16];

static void *print(void *Way) {
  struct pollfd Output = {STDOUT_FILENO, POLLOUT, 0};
  if (!strcmp(Way, "nonblocking"))
    fcntl(STDOUT_FILENO, F_SETFL, O_NONBLOCK);
  for (;;) {
    if (!strcmp(Way, "puts"))
      puts(Block);
    else if (!strcmp(Way, "printf"))
      printf("%d %s", 1, Block);
    else if (write(strcmp(Way, "stderr") ? 1 : 2, Block, sizeof Block) < 0)
      poll(&Output, 1, -1);
  }
}

int main(int Count, char **Arguments) {
  memset(Block, 'x', sizeof Block - 1);
  if (strcmp(Arguments[1], "thread") != 0)
    print(Arguments[1]);
  pthread_t Thread;
  pthread_create(&Thread, NULL, print, Arguments[1]);
  return pthread_join(Thread, NULL);
}

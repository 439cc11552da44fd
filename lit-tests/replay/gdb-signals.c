// gdb passes the signals that the program ignores or handles, and stops at the
// one that kills it.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O0 %s -o app
// RUN: for ending in term segv; do \
// RUN:   %exits 66 %impact run --seed 1 --out $ending -- ./app $ending || exit; \
// RUN:   echo 'print Handled' | %exits 66 %impact replay --gdb $ending/crash-1.replay 2>&1 \
// RUN:     | FileCheck %s -DSIGNAL=SIG${ending^^} --implicit-check-not=Python || exit; \
// RUN: done
// CHECK: Catchpoint {{.*}}[[SIGNAL]]
// CHECK: $1 = 5

#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static volatile sig_atomic_t Handled;
static char *Page;

static void count(int Number) {
  ++Handled;
  if (Number == SIGSEGV)
    // NOLINTNEXTLINE(bugprone-signal-handler): it is a bare system call.
    mprotect(Page, 1, PROT_READ | PROT_WRITE);
}

static void *idle(void *Unused) { return Unused; }

int main(int Count, char **Words) {
  pthread_t Thread;
  pthread_create(&Thread, NULL, idle, NULL);
  pthread_join(Thread, NULL);

  int Ends[2];
  signal(SIGPIPE, SIG_IGN);
  if (pipe(Ends) != 0 || close(Ends[0]) != 0 || write(Ends[1], "", 1) != -1)
    return 1;
  raise(SIGWINCH);
  const int Numbers[] = {SIGUSR1, SIGINT, SIGTERM, SIGRTMIN + 1};
  for (int Index = 0; Index < 4; ++Index) {
    signal(Numbers[Index], count);
    raise(Numbers[Index]);
  }
  signal(SIGSEGV, count);
  Page = mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  *Page = 1;

  signal(SIGTERM, SIG_DFL);
  signal(SIGSEGV, SIG_DFL);
  if (strcmp(Words[Count - 1], "term") == 0)
    raise(SIGTERM);
  mprotect(Page, 1, PROT_NONE);
  *Page = 2;
  return 0;
}

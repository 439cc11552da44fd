// A poll for a child turns out as in the saved run, whenever the child ends.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g %s -o app
//
// RUN: touch quick && %impact run --seed 1 --runs 1 --save found.replay -- ./app polling
// RUN: rm quick && %impact replay found.replay 2>&1 | FileCheck %s -DCOUNT=1
//
// RUN: %impact run --seed 1 --runs 1 --save missed.replay -- ./app polling
// RUN: touch quick && %impact replay missed.replay 2>&1 | FileCheck %s -DCOUNT=0
//
// Two children that end together send one SIGCHLD, but the handler runs twice.
// RUN: rm quick && %impact run --seed 1 --runs 1 --save two.replay -- ./app reaping
// RUN: touch quick && %impact replay two.replay 2>&1 | FileCheck %s -DCOUNT=1
//
// CHECK: the poll found [[COUNT]]
// CHECK: The run passed again, with identical output

#include "../rt/Inputs/test.h"
#include <signal.h>
#include <sys/syscall.h>
#include <sys/wait.h>

/// Waits until the child has ended, without an event.
static void awaitUnseen(pid_t Child) {
  register long Flags __asm__("r10") = WEXITED | WNOWAIT;
  register long Usage __asm__("r8") = 0;
  long Number = SYS_waitid;
  __asm__ volatile("syscall"
                   : "+a"(Number)
                   : "D"(P_PID), "S"(Child), "d"(0L), "r"(Flags), "r"(Usage)
                   : "rcx", "r11", "memory");
}

/// While the file "quick" exists, the child has ended when this returns.
static pid_t startChild(unsigned Seconds) {
  int IsQuick = access("quick", F_OK) == 0;
  pid_t Child = fork();
  if (Child == 0)
    _exit(IsQuick ? 0 : (int)sleep(Seconds));
  if (IsQuick)
    awaitUnseen(Child);
  return Child;
}

SCENARIO(polling) {
  pid_t Child = startChild(1);
  int Found = waitpid(Child, 0, WNOHANG) == Child;
  printf("the poll found %d\n", Found);
  for (int Thread = 0; Thread <= Found; ++Thread)
    join(start(idle));
}

static volatile sig_atomic_t Reaped;

static void reap(int Number) {
  (void)Number;
  while (waitpid(-1, 0, WNOHANG) > 0)
    ++Reaped;
}

SCENARIO(reaping) {
  sigset_t Children, Before;
  sigemptyset(&Children);
  sigaddset(&Children, SIGCHLD);
  sigprocmask(SIG_BLOCK, &Children, &Before);
  signal(SIGCHLD, reap);
  startChild(0);
  startChild(2);
  sigsuspend(&Before);
  printf("the poll found %d\n", Reaped);
  while (Reaped < 2)
    sigsuspend(&Before);
}

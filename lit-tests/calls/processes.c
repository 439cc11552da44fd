// RUN: %same %s %t

#include "Inputs/calls.h"
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <sys/resource.h>
#include <sys/wait.h>

static int statusOf(pid_t Child) {
  int Status = -1;
  assert(waitpid(Child, &Status, __WALL) == Child);
  return Status;
}

static void sayAtExit(void) { SHOW(1); }
static void sayAtQuickExit(void) { SHOW(2); }

SCENARIO(exiting) {
  void (*Ways[])(int) = {exit, quick_exit, _exit, _Exit};
  for (int Way = 0; Way < 4; ++Way) {
    pid_t Child = fork();
    if (Child == 0) {
      atexit(sayAtExit);
      at_quick_exit(sayAtQuickExit);
      Ways[Way](Way + 1);
    }
    SHOW(statusOf(Child));
  }
}

static pid_t startChild(int Status) {
  pid_t Child = vfork(); // NOLINT(clang-analyzer-security.insecureAPI.vfork)
  if (Child == 0)
    _exit(Status);
  return Child;
}

SCENARIO(waiting) {
  int Status = 0;
  siginfo_t News;
  struct rusage Usage;
  SHOW(wait(0));
  SHOW(waitpid(-1, 0, WNOHANG));
  SHOW(waitid(P_ALL, 0, &News, 0));
  pid_t Child = startChild(1);
  SHOW(waitid(P_PID, Child, &News, WEXITED | WNOWAIT) + News.si_status);
  SHOW(wait4(0, &Status, 0, &Usage) == Child);
  Child = startChild(2);
  SHOW(wait3(&Status, 0, &Usage) == Child);
  SHOW(Status);

  if ((Child = fork()) == 0)
    for (;;)
      raise(SIGSTOP);
  SHOW(waitpid(Child, &Status, WUNTRACED) == Child && WIFSTOPPED(Status));
  SHOW(waitpid(Child, &Status, WNOHANG));
  SHOW(waitpid(Child, &Status, WEXITED));
  SHOW(kill(Child, SIGKILL));
  SHOW(statusOf(Child));
}

SCENARIO(spawning) {
  char *Words[] = {"sh", "-c", "exit 4", 0};
  pid_t Child;
  SHOW(posix_spawn(&Child, "/bin/sh", 0, 0, Words, environ));
  SHOW(statusOf(Child));
  SHOW(posix_spawnp(&Child, "sh", 0, 0, Words, environ));
  SHOW(statusOf(Child));
  SHOW(posix_spawnp(&Child, "no-such-program", 0, 0, Words, environ));
  SHOW(system(0));
  SHOW(system("exit 5"));
  SHOW(setenv("WORD", "seven", 1) + strlen(secure_getenv("WORD")));
  SHOW(secure_getenv("NO_SUCH_WORD") == 0);
}

SCENARIO(namingAProcess) {
  pid_t Parent = getpid(), Child = fork();
  if (Child == 0) {
    SHOW(getppid() == Parent);
    for (;;)
      raise(SIGSTOP);
  }
  struct sched_param Priority = {0};
  struct rlimit Limit;
  SHOW(waitpid(Child, 0, WUNTRACED) == Child);
  SHOW(setpgid(Child, Child));
  SHOW(getpgid(Child) == Child);
  SHOW(setpriority(PRIO_PROCESS, Child, 19));
  SHOW(sched_setscheduler(Child, SCHED_OTHER, &Priority));
  SHOW(sched_setparam(Child, &Priority));
  SHOW(prlimit(Child, RLIMIT_NOFILE, 0, &Limit));
  SHOW(killpg(Child, SIGKILL));
  SHOW(statusOf(Child));
  SHOW(killpg(Child, 0));
}

static atomic_int Counter, MustStop, FromChild;

static void count(void) {
  while (!MustStop)
    ++Counter;
}

static int runChild(void *Unused) {
  (void)Unused;
  for (int Step = 0; Step < 100; ++Step)
    ++Counter;
  ++FromChild;
  _exit(3);
}

// No child may wait for the parent's other thread, or for a lock that it held.
SCENARIO(cloningBesideAtomics) {
  static _Alignas(16) char Stack[1 << 16];
  int Kinds[] = {SIGCHLD, 0, SIGCHLD | CLONE_VM, SIGCHLD | CLONE_VFORK,
                 SIGCHLD | CLONE_VM | CLONE_VFORK};
  pthread_t Busy = start(count);
  for (int Kind = 0; Kind < 5; ++Kind) {
    SHOW(statusOf(clone(runChild, Stack + sizeof Stack, Kinds[Kind], 0)));
    SHOW(FromChild);
  }
  pid_t Child = _Fork();
  if (Child == 0)
    runChild(0);
  SHOW(statusOf(Child));
  SHOW(clone(runChild, Stack + sizeof Stack, CLONE_VM | CLONE_THREAD, 0));
  SHOW(clone(runChild, 0, SIGCHLD, 0));
  MustStop = 1;
  join(Busy);
}

// A replay gives the program what it learned from outside in the saved run. Each
// value here is another in every real run.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -pthread %s -o program
// RUN: WORD=saved UNREAD=secret %impact run -q --runs 1 --save run.replay \
// RUN:   -- ./program
// RUN: mv learned first && FileCheck %s < first
// RUN: WORD=other %impact replay -q run.replay && diff first learned
// RUN: %cc -g -O2 -pthread %s -o optimised
// RUN: %impact replay -q run.replay -- ./optimised && diff first learned
// CHECK: variable saved
// CHECK: signal 10

// The file has only the variables that the program asked for.
// RUN: %impact show --all run.replay \
// RUN:   | FileCheck %s --check-prefix=SHOW --implicit-check-not=secret
// SHOW: WORD=saved
// SHOW-DAG: process ID
// SHOW-DAG: wait for a child
// SHOW-DAG: signal

#include <assert.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define RANDOM_NUMBER "od -An -N4 -tu4 /dev/urandom"

static FILE *Learned;
static volatile sig_atomic_t Signal, Sender;

static void note(const char *What, long Value) {
  fprintf(Learned, "%s %ld\n", What, Value);
}

static void noteLine(const char *What, FILE *Stream) {
  char Line[64];
  assert(fgets(Line, sizeof Line, Stream));
  fprintf(Learned, "%s %s", What, Line);
}

static pid_t startShell(const char *Command, int Output) {
  pid_t Child = fork();
  if (Child == 0) {
    dup2(Output, STDOUT_FILENO);
    execl("/bin/sh", "sh", "-c", Command, (char *)0);
  }
  return Child;
}

static void *readDevice(void *Unused) {
  long Value = 0;
  assert(read(open("/dev/urandom", O_RDONLY), &Value, sizeof Value) > 0);
  note("device", Value);
  assert(fread(&Value, sizeof Value, 1, fopen("/dev/urandom", "r")) == 1);
  note("stream", Value);
  note("thread", syscall(SYS_gettid));
  return Unused;
}

static void handle(int Number, siginfo_t *Details, void *Unused) {
  (void)Unused;
  Signal = Number;
  Sender = Details->si_pid;
}

int main(void) {
  Learned = fopen("learned", "w");
  fprintf(Learned, "variable %s\n", getenv("WORD"));
  note("process", getpid());
  note("parent", getppid());
  pthread_t Thread;
  pthread_create(&Thread, 0, readDevice, 0);
  pthread_join(Thread, 0);

  int Ends[2], Status = 0;
  assert(pipe(Ends) == 0);
  pid_t Child = startShell(
      RANDOM_NUMBER "; exit $(($(" RANDOM_NUMBER ") % 256))", Ends[1]);
  note("child", Child);
  noteLine("pipe", fdopen(Ends[0], "r"));
  assert(waitpid(Child, &Status, 0) == Child);
  note("status", Status);

  FILE *Command = popen(RANDOM_NUMBER, "r");
  noteLine("command", Command);
  pclose(Command);

  struct sigaction Action = {.sa_sigaction = handle, .sa_flags = SA_SIGINFO};
  sigaction(SIGUSR1, &Action, 0);
  startShell("sleep 0.02; kill -USR1 $PPID", STDOUT_FILENO);
  long Rounds = 0;
  for (; !Signal; ++Rounds)
    usleep(10);
  note("signal", Signal);
  note("sender", Sender);
  note("rounds", Rounds);
  return 0;
}

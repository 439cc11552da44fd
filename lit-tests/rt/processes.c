// Children live in real time, so these runs need not repeat.
// RUN: %cc -g -O1 %s -o %t
// RUN: env MAY_VARY=1 %clean --runs 15 -- %t

#include "Inputs/test.h"
#include <poll.h>
#include <semaphore.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>

static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static int Count;

static void lock(void) { pthread_mutex_lock(&Mutex); }
static void unlock(void) { pthread_mutex_unlock(&Mutex); }
static void count(void) {
  lock();
  ++Count;
  unlock();
}

static void expectStatus(pid_t Child, int Expected) {
  int Status = 0;
  assert(waitpid(Child, &Status, 0) == Child);
  assert(WIFEXITED(Status) && WEXITSTATUS(Status) == Expected);
}

SCENARIO(forkBesideThreads) {
  pthread_atfork(lock, unlock, unlock);
  pthread_t Other = start(count);
  pid_t Child = fork();
  if (Child == 0) {
    Count = 0;
    together(count, count);
    exit(Count);
  }
  expectStatus(Child, 2);
  join(Other);
}

static void runCommands(void) {
  assert(WEXITSTATUS(system("exit 3")) == 3);
  FILE *Output = popen("echo hello", "r");
  char Line[16];
  assert(fgets(Line, sizeof Line, Output) && !strcmp(Line, "hello\n"));
  assert(pclose(Output) == 0);

  char *Command[] = {"sh", "-c", "exit 4", 0};
  pid_t Child = 0;
  assert(posix_spawnp(&Child, "sh", 0, 0, Command, environ) == 0);
  expectStatus(Child, 4);
  if ((Child = vfork()) == 0) {
    execvp("sh", Command);
    _exit(1);
  }
  expectStatus(Child, 4);
}

SCENARIO(commands) { together(runCommands, count); }

SCENARIO(timeoutWaitsForChild) {
  int Ends[2];
  assert(pipe(Ends) == 0);
  pid_t Child = fork();
  if (Child == 0) {
    usleep(5000);
    _exit(write(Ends[1], "x", 1));
  }
  struct pollfd Entry = {Ends[0], POLLIN, 0};
  assert(poll(&Entry, 1, 60000) == 1);
  expectStatus(Child, 1);
}

SCENARIO(sharedPrimitives) {
  struct {
    pthread_mutex_t Mutex;
    pthread_cond_t Changed;
    sem_t Seen;
    int Ready;
  } *Shared = mmap(0, sizeof *Shared, PROT_READ | PROT_WRITE,
                   MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  pthread_mutexattr_t MutexKind;
  pthread_mutexattr_init(&MutexKind);
  pthread_mutexattr_setpshared(&MutexKind, PTHREAD_PROCESS_SHARED);
  pthread_mutex_init(&Shared->Mutex, &MutexKind);
  pthread_condattr_t ConditionKind;
  pthread_condattr_init(&ConditionKind);
  pthread_condattr_setpshared(&ConditionKind, PTHREAD_PROCESS_SHARED);
  pthread_cond_init(&Shared->Changed, &ConditionKind);
  sem_init(&Shared->Seen, 1, 0);

  pid_t Child = fork();
  pthread_mutex_lock(&Shared->Mutex);
  if (Child == 0) {
    Shared->Ready = 1;
    pthread_cond_signal(&Shared->Changed);
    pthread_mutex_unlock(&Shared->Mutex);
    _exit(sem_wait(&Shared->Seen));
  }
  while (!Shared->Ready)
    pthread_cond_wait(&Shared->Changed, &Shared->Mutex);
  pthread_mutex_unlock(&Shared->Mutex);
  sem_post(&Shared->Seen);
  expectStatus(Child, 0);
}

SCENARIO(replacesItself) {
  start(count);
  execlp("true", "true", (char *)0);
  abort();
}

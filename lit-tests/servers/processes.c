// A finding in any instrumented process is the run's, whatever its parent does.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -pthread %s -o program

// RUN: for how in 'fork race' 'fork abort' 'fork deadlock' 'exec race' \
// RUN:            'grandchild race' 'fail abort'; do \
// RUN:   rm -rf impact-out; \
// RUN:   %exits 66 %impact run --seed 1 --runs 20 --keep-going \
// RUN:     -- ./program $how | FileCheck %s --implicit-check-not=Finding: \
// RUN:     --implicit-check-not='did not repeat' || exit; \
// RUN:   %exits 66 %impact replay impact-out/*.replay | FileCheck %s || exit; \
// RUN: done
// CHECK: Finding: {{.*}} at {{.*}}processes.c:{{[0-9]+}} in {{add|misbehave}}

// The same in a script, for the first program and for a later one.
// RUN: for script in './program own race || sleep 100' \
// RUN:               './program own nothing; ./program own race; true'; do \
// RUN:   rm -rf impact-out; \
// RUN:   %exits 66 %impact run --seed 1 --runs 20 --timeout 5 \
// RUN:     -- sh -c "$script" | FileCheck %s --implicit-check-not=Finding: \
// RUN:     || exit; \
// RUN:   echo 'print Mark' \
// RUN:     | %exits 66 %impact replay --gdb impact-out/*.replay 2>&1 \
// RUN:     | grep '$1 = 42' || exit; \
// RUN: done

// RUN: rm -rf impact-out
// RUN: %exits 66 %impact run -q --seed 1 -- ./program fork abort
// RUN: echo 'print Mark' \
// RUN:   | %exits 66 %impact replay --gdb impact-out/*.replay 2>&1 \
// RUN:   | grep '$1 = 42'
// RUN: %exits 66 %impact run --seed 1 --mode native -- ./program fork race \
// RUN:   | FileCheck %s --implicit-check-not=Finding:

// A child's exit status is its parent's business, and so is a child that its
// parent kills.
// RUN: for how in 'fork exit' 'kill wait'; do \
// RUN:   %impact run -q --seed 1 --runs 5 -- ./program $how || exit; done

// So is a crash that a suppression names, but only in a child.
// RUN: echo child_crash:misbehave > expected
// RUN: %impact run -q --seed 1 --runs 5 --option suppressions=expected \
// RUN:   -- ./program fork abort
// RUN: %exits 66 %impact run -q --seed 1 --option suppressions=expected \
// RUN:   -- ./program own abort

// RUN: %cc -g -pthread -DSOUND %s -o sound
// RUN: %exits 66 %impact diff --seed 1 --runs 20 ./sound ./program \
// RUN:   -- exec race | grep 'data-race .*introduced'
// RUN: %impact diff --seed 1 --runs 20 ./program ./program -- exec race \
// RUN:   | grep 'already there'

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#if SOUND
_Atomic
#endif
    int Counter;
/// Only the process at fault sets it.
int Mark;

static int is(const char *Word, const char *Wanted) {
  return strcmp(Word, Wanted) == 0;
}

static void *add(void *Unused) {
  Counter = 1;
  return Unused;
}

static void *idle(void *Unused) { return Unused; }

static int misbehave(const char *Flaw) {
  static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
  Mark = is(Flaw, "nothing") ? 0 : 42;
  pthread_t Threads[2];
  for (int Index = 0; Index < 2; ++Index)
    pthread_create(&Threads[Index], 0, is(Flaw, "race") ? add : idle, 0);
  for (int Index = 0; Index < 2; ++Index)
    pthread_join(Threads[Index], 0);
  if (is(Flaw, "abort"))
    abort();
  while (is(Flaw, "deadlock"))
    pthread_mutex_lock(&Lock);
  while (is(Flaw, "wait"))
    pause();
  return is(Flaw, "exit");
}

int main(int Count, char **Words) {
  const char *How = Words[1], *Flaw = Words[Count - 1];
  if (is(How, "own"))
    return misbehave(Flaw);
  int Status = 0;
  pid_t Child = fork();
  if (Child == 0) {
    if (is(How, "exec"))
      execl(Words[0], Words[0], "own", Flaw, (char *)0);
    if (is(How, "grandchild") && fork() != 0)
      _exit(wait(0) < 0);
    _exit(misbehave(Flaw));
  }
  if (is(How, "kill")) {
    usleep(100000);
    kill(Child, SIGABRT);
  }
  waitpid(Child, &Status, 0);
  return is(How, "fail") && Status != 0;
}

// A hang that the test's own alarm ends is reported as that hang, with every
// thread, and gdb stops while the threads are still there.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O0 %s -o app
// RUN: for ending in default abort exit; do for hang in deadlock livelock timeout; do \
// RUN:   %exits 66 %impact run --seed 1 --out $ending -- ./app $hang $ending > out && \
// RUN:   FileCheck %s -DKIND=$hang < out && \
// RUN:   %exits 66 %impact replay $ending/$hang-1.replay | grep "Finding: $hang" || exit; \
// RUN: done; done
// CHECK: Finding: [[KIND]] at {{.*}}alarm.c
// CHECK: The program had not ended when its own timer sent SIGALRM.
// CHECK-DAG: #0 hang
// CHECK-DAG: The main thread waits to join thread T1:

// RUN: echo 'thread apply all bt' | %exits 66 %impact replay --gdb default/deadlock-1.replay 2>&1 \
// RUN:   | FileCheck %s --check-prefix=GDB
// GDB-DAG: in hang (
// GDB-DAG: in main (

// RUN: %exits 66 %impact run --seed 1 --mode native -- ./app timeout default 1 \
// RUN:   | FileCheck %s --check-prefix=NATIVE
// NATIVE: Finding: timeout
// NATIVE: its own timer sent SIGALRM
// NATIVE-DAG: #0 hang
// NATIVE-DAG: #0 main

// A handler that has a bug of its own, or that lets the program go on, is no
// such ending. Without the driver, the signal kills the program as ever.
// RUN: %exits 66 %impact run --seed 1 -- ./app deadlock assert | grep "Finding: crash"
// RUN: %impact run --seed 1 --runs 10 -- ./app deadlock post
// RUN: IMPACT_OPTIONS=mode=serial %exits 142 ./app deadlock default

#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static sem_t Woken;
static atomic_int Stops;
static const char *Ending;

static void onAlarm(int Signal) {
  // NOLINTNEXTLINE(bugprone-signal-handler): the deliberate bug.
  assert(Signal == SIGALRM && strcmp(Ending, "assert") != 0);
  if (!strcmp(Ending, "abort"))
    abort();
  if (!strcmp(Ending, "exit"))
    _exit(1);
  sem_post(&Woken);
}

static void *hang(void *Kind) {
  if (!strcmp(Kind, "deadlock"))
    while (sem_wait(&Woken) != 0) {
    }
  while (!strcmp(Kind, "livelock") && !Stops)
    usleep(1000);
  if (!strcmp(Kind, "timeout"))
    sleep(100);
  return NULL;
}

int main(int ArgumentCount, char **Arguments) {
  Ending = Arguments[2];
  sem_init(&Woken, 0, 0);
  if (strcmp(Ending, "default") != 0)
    signal(SIGALRM, onAlarm);
  alarm(ArgumentCount > 3 ? 1 : 5);
  pthread_t Thread;
  pthread_create(&Thread, NULL, hang, Arguments[1]);
  return pthread_join(Thread, NULL);
}

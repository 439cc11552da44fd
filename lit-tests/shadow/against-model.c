// Random accesses of all sizes by three threads, with random releases and
// acquires between them: the shadow memory finds a race exactly if a plain
// comparison of every pair of accesses does.
// RUN: %cc -O1 -g %s -o %t
// RUN: env IMPACT_OPTIONS=halt_on_error=1 %t 600 2> %t.err | FileCheck %s
// RUN: env IMPACT_OPTIONS=behaviours=1:halt_on_error=1 %t 200 2> %t.err | FileCheck %s
// CHECK-NOT: case
// CHECK: many with a race, many without
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define UNSEEN __attribute__((disable_sanitizer_instrumentation, noinline))

enum { Threads = 3, Steps = 14, Bytes = 24 };
enum Kind { Read, Write, Pass };
struct Step {
  enum Kind What;
  int Thread, Offset, Size;
  int Clock[Threads];
};

static struct Step Plan[Steps];
static _Alignas(16) volatile char Memory[Bytes];
static atomic_int Baton;
static volatile int Turn;

UNSEEN static void awaitTurn(int Step) {
  while (Turn != Step) {
    long Number = SYS_sched_yield;
    __asm__ volatile("syscall" : "+a"(Number) : : "rcx", "r11");
  }
}
UNSEEN static void endTurn(void) { Turn = Turn + 1; }

#define TOUCH(Type)                                                            \
  case sizeof(Type):                                                           \
    if (Step->What == Write)                                                   \
      *(volatile Type *)(Memory + Step->Offset) = (Type){0};                   \
    else                                                                       \
      (void)*(volatile Type *)(Memory + Step->Offset);                         \
    break;
typedef char Wide __attribute__((vector_size(16), aligned(1)));

static void *work(void *Thread) {
  for (const struct Step *Step = Plan; Step != Plan + Steps; ++Step) {
    if (Step->Thread != (intptr_t)Thread)
      continue;
    awaitTurn(Step - Plan);
    if (Step->What == Pass)
      atomic_fetch_add(&Baton, 1);
    else
      switch (Step->Size) {
        TOUCH(char) TOUCH(short) TOUCH(int) TOUCH(long) TOUCH(Wide)
      }
    endTurn();
  }
  return NULL;
}

static int conflict(const struct Step *Early, const struct Step *Late) {
  return Early->What != Pass && (Early->What == Write || Late->What == Write) &&
         Early->Offset < Late->Offset + Late->Size &&
         Late->Offset < Early->Offset + Early->Size &&
         Early->Clock[Early->Thread] > Late->Clock[Early->Thread];
}

// Returns whether the plan has a race.
static int makePlan(unsigned Seed) {
  int Clocks[Threads][Threads] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  int Passed[Threads] = {0}, Races = 0;
  for (struct Step *Step = Plan; Step != Plan + Steps; ++Step) {
    int Draw = rand_r(&Seed) % 10;
    Step->What = Draw < 4 ? Pass : Draw < 8 ? Read : Write;
    Step->Thread = rand_r(&Seed) % Threads;
    Step->Size = 1 << rand_r(&Seed) % (1 + rand_r(&Seed) % 5);
    Step->Offset = rand_r(&Seed) % (Bytes - Step->Size + 1) &
                   -(rand_r(&Seed) % 4 ? Step->Size : 1);
    int *Clock = Clocks[Step->Thread];
    memcpy(Step->Clock, Clock, sizeof Step->Clock);
    for (int Other = 0; Step->What == Pass && Other < Threads; ++Other)
      Passed[Other] = Clock[Other] =
          Clock[Other] > Passed[Other] ? Clock[Other] : Passed[Other];
    Clock[Step->Thread] += Step->What == Pass;
    for (const struct Step *Early = Plan; Step->What != Pass && Early != Step;
         ++Early)
      Races |= conflict(Early, Step);
  }
  return Races;
}

static int runPlan(void) {
  if (fork() == 0) {
    pthread_t Handles[Threads];
    for (intptr_t Thread = 0; Thread < Threads; ++Thread)
      pthread_create(&Handles[Thread], NULL, work, (void *)Thread);
    for (int Thread = 0; Thread < Threads; ++Thread)
      pthread_join(Handles[Thread], NULL);
    _exit(0);
  }
  int Status = 0;
  wait(&Status);
  return WIFEXITED(Status) ? WEXITSTATUS(Status) : -1;
}

int main(int Count, char **Arguments) {
  int Cases = Count > 1 ? atoi(Arguments[1]) : 0, Racy = 0;
  for (int Seed = 1; Seed <= Cases; ++Seed) {
    int Expected = makePlan(Seed * 7919U), Status = runPlan();
    Racy += Expected;
    if (Status != (Expected ? 66 : 0))
      printf("case %d: race %d, status %d\n", Seed, Expected, Status);
  }
  if (Racy > Cases / 5 && Racy < Cases - Cases / 5)
    puts("many with a race, many without");
  return 0;
}
